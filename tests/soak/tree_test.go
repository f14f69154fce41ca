package soak

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"sync/atomic"

	"github.com/lmcas/lmcas/container/ordered"
	"github.com/lmcas/lmcas/mcas"
)

// Tokens move about by both faces, in tides between all of the keys and a few, so that
// leaves and branches keep splitting and merging. Every key and value is allocated anew.
func tree() load {
	const tokens, first, tide = 1200, 100_000, 3000
	m := ordered.New[string, *int]()
	for token := range tokens {
		m.Store(strconv.Itoa(first+token), new(token))
	}
	var steps atomic.Int64
	c := m.Collection()
	return load{
		func(random *rand.Rand) {
			width := 4 * tokens
			if steps.Add(1)/tide%2 == 1 {
				width *= 100
			}
			from, to := strconv.Itoa(first+random.IntN(4*tokens)), strconv.Itoa(first+random.IntN(width))
			key, _, _ := m.Max()
			if width > 4*tokens {
				key, _, _ = m.Min()
			}
			m.Rekey(key, to)
			m.Compute(from, func(token *int, loaded bool) (*int, bool) {
				if loaded {
					token = new(*token)
				}
				return token, loaded
			})
			_ = mcas.Atomically(func(tx *mcas.Tx) error { // the check finds what an error would leave
				if _, taken := c.Get(tx, from); !taken {
					_, token, _ := c.PopMax(tx)
					c.Set(tx, from, token)
				}
				return nil
			})
		},
		func() error {
			return mcas.View(func(tx *mcas.Tx) error {
				var seen [tokens]bool
				last, count := "", 0
				for key, token := range c.All(tx) {
					if key <= last || seen[*token] {
						return fmt.Errorf("key %s, with token %d, follows %s", key, *token, last)
					}
					last, seen[*token] = key, true
					count++
				}
				if count != tokens || c.Len(tx) != tokens {
					return fmt.Errorf("%d tokens are there, and %d counted", count, c.Len(tx))
				}
				return nil
			})
		},
	}
}
