//go:build !lmcas_sched

package lmcas

// commitFilled ends the Go form of the fast path. Only the assembly has a section.
//
//go:norace
func (g *group) commitFilled() outcome { return g.commit() }
