//go:build !purego && !race && !lmcas_sched

package lmcas

// fill is fillGeneric in a third of the instructions. It may also report
// mayEscape for a pointer, which costs only time.
//
//go:noescape
func fill(to *record, from []Record) findings
