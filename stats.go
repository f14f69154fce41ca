package lmcas

import (
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/probe"
	"github.com/lmcas/lmcas/internal/race"
)

// Stats describes the whole program's multi-word operations.
type Stats struct {
	// Restartable reports that operations are taking the restartable path. That
	// begins some milliseconds after a program's first few hundred of them.
	Restartable bool

	Helps    uint64 // operations that another thread helped
	Restarts uint64 // restartable sections that the kernel ended
}

var helps, restarts atomic.Uint64

// ReadStats returns the counts so far.
func ReadStats() Stats {
	race.Disable()
	defer race.Enable()
	return Stats{Restartable: kernel.Sections() == kernel.On, Helps: helps.Load(), Restarts: restarts.Load()}
}

func (g *group) countHelp() {
	if !g.counted.Swap(true) {
		helps.Add(1)
	}
}

func init() { probe.Groups, probe.GiveGroups = countGroups, giveGroups }

func giveGroups(n int) {
	for id := range n {
		if ownGroups[id] == nil {
			ownGroups[id] = takeGroup()
		}
	}
}

//go:norace
func countGroups() (total, retired int) {
	total = int(groupCount.Load())
	for id := range total {
		if g := groups[id].Load(); g != nil && len(g.keep) > 0 {
			retired++
		}
	}
	return total, retired
}
