//go:build lmcas_sched

package lmcas

import (
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/probe"
	"github.com/lmcas/lmcas/internal/sched"
)

// This file is what the test scheduler needs of the engine.

func init() {
	probe.Groups, probe.GiveGroups = countGroups, giveGroups
	sched.OnStart(func() { // scheduled runs have few threads, which take the lowest ids
		clear(groups[:groupCount.Load()])
		clear(ownGroups[:sched.MostThreads])
		clear(hazards[:sched.MostThreads])
		groupCount, lastHelper, retired = atom.Int64{}, atom.Int64{}, hazard.List[*group]{}
		sectionsOff = atomic.Bool{}
	})
}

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
