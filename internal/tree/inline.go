//go:build !lmcas_sched && !race

package tree

// As in package hashmap, this passes on the bodies of the functions that users' code inlines.
var _ Tree[int, int]
