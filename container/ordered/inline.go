//go:build !lmcas_sched && !race

package ordered

// As in package hashmap, this passes on the bodies of the functions that users' code inlines.
var _ Map[int, int]
