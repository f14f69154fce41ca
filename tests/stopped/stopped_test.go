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
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/testutil"
)

// Only waits go round a loop more often than there are words.
var thorough = flag.Bool("thorough", false, "in every scenario, stop at every instruction, in every pass of a loop, and with each kind of work")

func passes() int {
	if *thorough {
		return mostWords + 1
	}
	return 2
}

// ours reports whether a stop at pc is a stop in the library. The runtime's
// allocator and scheduler have locks of their own, which the docs concede. Package
// syscall is left out since the child's own input and output would hit a breakpoint there.
func ours(pc uintptr) bool {
	name := function(pc)
	in := func(prefix string) bool { return strings.HasPrefix(name, prefix) }
	return in("runtime.proc") || !in("runtime") && !in("internal/") && !in("syscall.")
}

// copying reports whether pc is in the runtime's code for copying or clearing, which takes no lock.
func copying(pc uintptr) bool {
	return slices.Contains([]string{"runtime.memmove", "runtime.typedmemmove", "runtime.memclrNoHeapPointers"}, function(pc))
}

// detour reports whether pc is in work that the runtime does only now and then: growing
// a stack, changing goroutines, or fetching memory, for which it takes a lock.
func detour(pc uintptr) bool {
	name := function(pc)
	return strings.HasPrefix(name, "runtime.morestack") || name == "runtime.(*mcache).refill" || name == kernelCode
}

// trace steps a thread through its operation, and returns the places on its way.
// It returns nil if the runtime took the goroutine on a detour.
func (p *parent) trace(tid int, behind *tracee) (places []place) {
	tr := p.launch(tid)
	others := p.stopAllBut(tid) // above all the runtime's monitor, which would find it slow
	counts := map[uintptr]int{}
	var last place // or none, if the last step was to none
	for tr.step(); tr.pc != endAt; tr.step() {
		if detour(tr.pc) {
			places = nil
			break
		}
		counts[tr.pc]++
		switch {
		case counts[tr.pc] <= p.passes && ours(tr.pc):
			last = place{pc: tr.pc, nth: counts[tr.pc]}
		case last != place{} && copying(tr.pc):
			last.beyond++
		default:
			last = place{}
			continue
		}
		places = append(places, last)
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

// path returns the places of an operation in steady state: those of two traces on one
// processor. Traces on two could agree in work that each does only at its first use.
func (p *parent) path(tid int, prepare func() *tracee) []place {
	lastTraceOn := map[string][]place{}
	for range aims {
		places := p.trace(tid, prepare())
		processor := p.ask("processor")
		if places != nil && slices.Equal(places, lastTraceOn[processor]) {
			return places
		}
		lastTraceOn[processor] = places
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
		p.finish(tr)
		if marked {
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

// stopAt has meanwhile finish rounds, until one has had the victim stopped at the place.
func (p *parent) stopAt(at place, prepare func() (owner *tracee), meanwhile func(victim, owner *tracee)) {
	for range aims {
		owner := prepare()
		victim := p.runTo(p.victim, at)
		meanwhile(victim, owner)
		if victim.arrived {
			return
		}
	}
	p.Fatalf("the victim no longer comes to %v", at)
}

// sampleStride is how many places apart the stops are, without -thorough.
const sampleStride = 3

func (p *parent) stopEverywhere(s scenario) {
	stopOwner := func() *tracee { return nil }
	if s.owner != nil {
		stopOwner = p.ownerStopper()
	}
	p.doing = "running the victim alone"
	places := p.path(p.victim, stopOwner)
	stride := sampleStride
	if *thorough {
		stride = 1
	}
	for i := 0; i < len(places); i += stride {
		at, works := places[i], []string{"restore", "change", "upset"}
		if !*thorough {
			works = works[i/stride%len(works):][:1]
		}
		for _, work := range works {
			p.doing = fmt.Sprintf("others %s the words while a thread is stopped at %v", work, at)
			p.stopAt(at, stopOwner, func(victim, owner *tracee) {
				p.ask(work)
				p.finish(victim, owner)
			})
		}
	}
	p.Logf("stopped at %d of %d instructions", (len(places)+stride-1)/stride, len(places))
}

func (p *parent) stats() (s lmcas.Stats) {
	if _, err := fmt.Sscan(p.ask("stats"), &s.Restartable, &s.Helps, &s.Restarts); err != nil {
		p.Fatal(err)
	}
	return s
}

// startOnPath starts a child that takes the restartable path, or else the 2k path.
func startOnPath(t *testing.T, name string, sections bool) *parent {
	p := start(t, name, "LMCAS_SYSCALLS="+map[bool]string{false: "0"}[sections])
	if sections && !p.stats().Restartable {
		testutil.Unavailable(t, "restartable sequences", errors.ErrUnsupported)
	}
	return p
}

func TestOthersFinishWhereverAThreadStops(t *testing.T) {
	for _, s := range scenarios {
		for path, sections := range map[string]bool{"restartable": true, "2k": false} {
			if sections && s.owner != nil && !*thorough {
				continue // a helper's wait for a section takes 10,000 single steps to trace
			}
			t.Run(s.name+"/"+path, func(t *testing.T) {
				t.Parallel()
				p := startOnPath(t, s.name, sections)
				p.stopEverywhere(s)
				// Otherwise the stops were not where they were meant to be.
				inSection := sections && s.owner == nil && !strings.Contains(s.name, "capture")
				if _, onIntegers := s.counters().(integers); !onIntegers && !proc.KnownCollector {
					inSection = false
				}
				if got := p.stats(); got.Helps == 0 || got.Restartable != sections || inSection && got.Restarts == 0 {
					t.Errorf("%+v", got)
				}
			})
		}
	}
}
