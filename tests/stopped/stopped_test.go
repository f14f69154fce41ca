//go:build linux && amd64 && !race && !lmcas_sched && !purego

package stopped

import (
	"errors"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/testutil"
)

// Only waits go round a loop more often than there are words.
var thorough = flag.Bool("thorough", false, "stop in every pass of a loop, not just the first two, and with each kind of work")

func passes() int {
	if *thorough {
		return mostWords + 1
	}
	return 2
}

// ours reports whether a stop at pc is a stop in the library. The runtime's
// allocator and scheduler have locks of their own, which the docs concede.
func ours(pc uintptr) bool {
	name := function(pc)
	return strings.HasPrefix(name, "runtime.proc") || !strings.HasPrefix(name, "runtime") && !strings.HasPrefix(name, "internal/")
}

// trace steps a thread through its operation, and returns the places on its way.
// It returns nil if the scheduler took the goroutine on a detour.
func (p *parent) trace(tid int, behind *tracee) (places []place) {
	tr := p.launch(tid)
	others := p.stopAllBut(tid) // above all the runtime's monitor, which would find it slow
	counts := map[uintptr]int{}
	for tr.step(); tr.pc != endAt; tr.step() {
		if strings.HasPrefix(function(tr.pc), "runtime.morestack") {
			places = nil
			break
		}
		if counts[tr.pc]++; counts[tr.pc] <= passes() && ours(tr.pc) {
			places = append(places, place{tr.pc, counts[tr.pc]})
		}
	}
	for _, other := range others {
		other.release()
	}
	p.finish(tr, behind)
	return places
}

// aims is how many rounds may be spent on one place. A round takes another way if
// the scheduler has just moved the goroutine. Every round is checked all the same.
const aims = 50

// path returns the places of an operation in steady state.
func (p *parent) path(tid int, prepare func() *tracee) (places []place) {
	for range aims {
		again := p.trace(tid, prepare())
		if again != nil && slices.Equal(again, places) {
			return places
		}
		places = again
	}
	p.Fatal("the operation never takes the same way twice")
	return nil
}

// ownerStopper returns a function that stops the owner just after its first mark.
func (p *parent) ownerStopper() func() *tracee {
	for _, at := range p.path(p.owner, func() *tracee { return nil }) {
		stop := func() (tr *tracee, marked bool) {
			tr = p.runTo(p.owner, at)
			return tr, p.ask("marked") == "true"
		}
		tr, marked := stop()
		if p.finish(tr); marked {
			return func() *tracee {
				for range aims {
					if tr, marked = stop(); marked {
						return tr
					}
					p.finish(tr)
				}
				p.Fatalf("the owner no longer comes to %v", at)
				return nil
			}
		}
	}
	p.Fatal("the owner never places a mark")
	return nil
}

func (p *parent) stopEverywhere(s scenario) {
	stopOwner := func() *tracee { return nil }
	if s.owner != nil {
		stopOwner = p.ownerStopper()
	}
	p.doing = "running the victim alone"
	places := p.path(p.victim, stopOwner)
	for i, at := range places {
		works := []string{"restore", "change", "upset"}
		if !*thorough {
			works = works[i%len(works):][:1]
		}
		for _, work := range works {
			p.doing = fmt.Sprintf("others %s the words while a thread is stopped at %v", work, at)
			for round, hit := 0, false; !hit; round++ {
				if round == aims {
					p.Fatalf("the victim no longer comes to %v", at)
				}
				owner := stopOwner()
				victim := p.runTo(p.victim, at)
				hit = victim.pc == at.pc
				p.ask(work)
				p.finish(victim, owner)
			}
		}
	}
	p.Logf("stopped at %d instructions", len(places))
}

func (p *parent) stats() (s lmcas.Stats) {
	if _, err := fmt.Sscan(p.ask("stats"), &s.Restartable, &s.Helps, &s.Restarts); err != nil {
		p.Fatal(err)
	}
	return s
}

func TestOthersFinishWhereverAThreadStops(t *testing.T) {
	for _, s := range scenarios {
		for path, sections := range map[string]bool{"restartable": true, "2k": false} {
			t.Run(s.name+"/"+path, func(t *testing.T) {
				t.Parallel()
				p := start(t, s, "LMCAS_SYSCALLS="+map[bool]string{false: "0"}[sections])
				if sections && !p.stats().Restartable {
					testutil.Unavailable(t, "restartable sequences", errors.ErrUnsupported)
				}
				p.stopEverywhere(s)
				// Otherwise the stops were not where they were meant to be.
				inSection := sections && s.owner == nil && !strings.Contains(s.name, "capture")
				if got := p.stats(); got.Helps == 0 || got.Restartable != sections || inSection && got.Restarts == 0 {
					t.Errorf("%+v", got)
				}
			})
		}
	}
}
