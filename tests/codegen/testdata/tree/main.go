// A user's program that imports nothing but the ordered map.
package main

import "github.com/lmcas/lmcas/container/ordered"

//go:noinline
func sum(m *ordered.Map[int64, int64], from, to int64) (total int64) {
	for _, v := range m.Range(from, to) {
		total += v
	}
	return total
}

func main() {
	m := ordered.New[int64, int64]()
	m.Store(1, 2)
	println(sum(m, 0, 9))
}
