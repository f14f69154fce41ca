//go:build lmcas_sched

package engine

import (
	"fmt"
	"slices"
	"testing"

	"github.com/lmcas/lmcas/internal/probe"
	"github.com/lmcas/lmcas/tests/internal/objects/words"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
)

func TestEngineFrozen(t *testing.T) {
	for _, layout := range words.Layouts {
		for _, program := range slices.Concat(twoThreads, threeThreads) {
			if supported(layout, program.text) {
				for _, s := range schedtest.BothPaths {
					s.Spare = layout == words.Mixed && s == schedtest.TwoK
					t.Run(fmt.Sprintf("%s/%s %s", program.name, layout, s.Name), func(t *testing.T) {
						schedtest.Freeze(t, s.Apply(wordProgram(layout, program.text)))
					})
				}
			}
		}
	}
}

// groupBound is the bound of docs/algorithm.md on the groups that n threads need.
func groupBound(n int) int { return 2 * (n + 1) * (n + 1) * (n + 1) }

// While thread 0 is frozen, two others make 100,000 operations on its words.
// Thread 3 only leaves a mark, so that the single-word methods have to help.
func TestFrozenThreadHoldsBackFewGroups(t *testing.T) {
	operations := 100_000
	if testing.Short() {
		operations = 1000
	}
	work := wordOps("cas 00- 11-; cas 11- 00-; swap -0- -0-; sac 0-0 1-1; swap 0-- 0--; snapshot 00-; swap --0 --0; load -0-").Threads[0]
	marker := wordOps("cas 00- 01-").Threads[0][0]
	for _, c := range []struct {
		layout words.Layout
		victim string
		helps  bool
	}{
		{words.Integers, "cas 00- 11-", false},
		{words.Pointers, "sac 000 121", false},
		{words.Integers, "rotate 00-", false},
		{words.Integers, "snapshot 00-", false},
		{words.Integers, "load 0--", true},
		{words.Pointers, "swap 0-- 1--", true},
		{words.Integers, "exchange 0-- 1--", true},
		{words.Integers, "cas 0-0 1-1", true},
	} {
		t.Run(fmt.Sprintf("%s %s helps=%v", c.layout, c.victim, c.helps), func(t *testing.T) {
			most := 0
			p := schedtest.Program{Kernel: schedtest.WithSections.Kernel, Warm: true, StepLimit: 200 * operations, New: func() schedtest.Case {
				apply := words.Object(c.layout).New()
				worker := func() {
					for i := range operations / 2 {
						apply(work[i%len(work)])
					}
				}
				threads := []func(){func() { apply(wordOps(c.victim).Threads[0][0]) }, worker, worker, func() { apply(marker) }}
				return schedtest.Case{Threads: threads, Check: func() error {
					// Groups are never destroyed, so this is the most that were needed at once.
					total, _ := probe.Groups()
					most = max(most, total)
					if total > groupBound(len(threads)) {
						return fmt.Errorf("%d groups, where the bound is %d", total, groupBound(len(threads)))
					}
					return wordsAtRest(apply)
				}}
			}}
			if c.helps {
				p.Script = []schedtest.Stage{{Thread: 3, Until: ownerMarks, Skip: 1}}
			}
			schedtest.FreezeThread(t, p, 0)
			t.Logf("at most %d groups", most)
		})
	}
}
