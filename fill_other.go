//go:build !amd64 || purego || race || lmcas_sched

package lmcas

import "unsafe" // the assembly twin is spared two arguments by taking no slice

//go:norace
func fill(to *record, from []Record) findings { return fillGeneric(unsafe.Slice(to, len(from)), from) }
