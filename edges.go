package lmcas

import "github.com/lmcas/lmcas/internal/race"

// These give the race detector the edges that sync/atomic would, on either side of
// work that it does not see.

// publish comes before the first mark.
//
//go:norace
func (g *group) publish() {
	if race.Enabled {
		race.Enable() // the caller is hidden
		defer race.Disable()
		for i := range g.records {
			if r := &g.records[i]; !r.compareOnly.IsSet() {
				race.Release(r.word().first())
			}
		}
	}
}

// relay passes on what an operation has observed to the words that it writes. It
// comes just before success: publish is too early, since a word may be
// written between it and the mark, and acquireWords is after others can read.
//
//go:norace
func (g *group) relay() {
	if race.Enabled {
		race.Enable()
		for i := range g.records {
			race.Acquire(g.records[i].word().first())
		}
		race.Disable()
		g.publish()
	}
}

// acquireWords comes after the operation.
func acquireWords(records []Record) {
	if race.Enabled {
		for i := range records {
			race.Acquire(records[i].word.first())
		}
	}
}
