package lmcas

import "github.com/lmcas/lmcas/internal/race"

// releaseWords and acquireWords give the race detector the edges that
// sync/atomic would, on either side of work that it does not see.
func releaseWords(records []Record) {
	if race.Enabled {
		for i := range records {
			if r := &records[i]; !r.compareOnly.IsSet() {
				race.Release(r.word.first())
			}
		}
	}
}

func acquireWords(records []Record) {
	if race.Enabled {
		for i := range records {
			race.Acquire(records[i].word.first())
		}
	}
}

// relay passes on what an operation has observed to the words that it writes. It
// comes just before success: releaseWords is too early, since a word may be
// written between it and the mark, and acquireWords is after others can read.
//
//go:norace
func (g *group) relay() {
	if race.Enabled {
		race.Enable() // the caller has entered
		for i := range g.records {
			race.Acquire(g.records[i].word().first())
		}
		for i := range g.records {
			if r := &g.records[i]; !r.compareOnly.IsSet() {
				race.Release(r.word().first())
			}
		}
		race.Disable()
	}
}
