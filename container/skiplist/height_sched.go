//go:build lmcas_sched

package skiplist

import "math/rand/v2"

const maxHeight, lowLevels = 16, 1

// Under the test scheduler a run must repeat, so an odd int is tall and an even one short.
func randomHeight[K any](key K) int {
	if n, ok := any(key).(int); ok && uint(n) < 16 {
		return 1 + n%2
	}
	return 1 + rand.IntN(1+rand.IntN(maxHeight))
}
