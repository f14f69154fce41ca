//go:build !lmcas_sched && !race

package hashmap

// A user's package compiles Map's code, but can inline only those functions of internal
// packages that were inlined here too. Without this, a lookup takes three times as long.
// It takes a second or two to compile, so builds for testing go without.
var _ Map[int, int]
