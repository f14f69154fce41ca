//go:build !lmcas_sched

package collection

import "math/rand/v2"

const (
	// How many Vars share a count. More make conflicts rarer, and reading it slower.
	counterStripes = 64
	middleStripes  = 4
)

func anyOf(n int) int { return rand.IntN(n) }
