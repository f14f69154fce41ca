//go:build !lmcas_sched && !race

package collection

// As in package hashmap, this passes on the bodies of the functions that users' code inlines.
var (
	_ Map[int, int]
	_ Queue[int]
	_ List[int]
	_ OrderedMap[int, int]
)
