//go:build !amd64 || purego || race || lmcas_sched

package lmcas

import "unsafe"

func swapRecords(g *group, records []Record) outcome { return swapRecordsGo(g, records) }

func swapWords(g *group, words *unsafe.Pointer, old, new *uint64, n int, flags uintptr) outcome {
	return swapWordsGo(g, words, old, new, n, flags)
}

func loadWords(words *unsafe.Pointer, a, b *uint64, n int) bool { return loadWordsGo(words, a, b, n) }

// descriptorAddress is 0, since only the assembly has a section.
var descriptorAddress uintptr

// prepare is never called: only the assembly leaves a group filled.
func (g *group) prepare() outcome { return g.commit() }
