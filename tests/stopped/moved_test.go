//go:build linux && amd64 && !race && !lmcas_sched && !purego

package stopped

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas/internal/testutil"
)

func inSection(at place) bool { return strings.Contains(function(at.pc), "lmcas.section") }

// twoCPUs returns two on which this process may run.
func twoCPUs(t *testing.T) (first, second int) {
	var allowed unix.CPUSet
	if err := unix.SchedGetaffinity(0, &allowed); err != nil || allowed.Count() < 2 {
		testutil.Unavailable(t, "second CPU", err)
	}
	for !allowed.IsSet(first) {
		first++
	}
	for second = first + 1; !allowed.IsSet(second); {
		second++
	}
	return first, second
}

func (p *parent) confine(tid, cpu int) {
	var only unix.CPUSet
	only.Set(cpu)
	if err := unix.SchedSetaffinity(tid, &only); err != nil {
		p.Fatal(err)
	}
}

// Helpers send their barriers to the CPU on which an operation began. An owner that has
// moved since then, and is running, is not interrupted; so here its section stays hidden
// from the kernel, and the owner itself has to leave it.
func TestOwnerThatHasMovedLeavesItsSection(t *testing.T) {
	from, to := twoCPUs(t)
	p := startOnPath(t, scenarios[0].name, true)
	p.confine(p.victim, from)
	places := p.path(p.victim, func() *tracee { return nil })
	entry := slices.IndexFunc(places, inSection)
	if entry < 0 {
		t.Fatal("the operation has no section")
	}
	stopAtEntry := func() *tracee {
		for range aims {
			p.confine(p.victim, from)
			victim := p.runTo(p.victim, places[entry-1])
			if victim.pc != endAt {
				return victim
			}
			p.finish(victim)
		}
		t.Fatal("the victim no longer comes to its section")
		return nil
	}
	for steps, inside := 1, true; inside; steps++ {
		p.doing = fmt.Sprintf("others change the words while a thread that has moved is %d steps into its section", steps)
		victim := stopAtEntry()
		p.confine(p.victim, to)
		for range steps {
			victim.step()
		}
		inside = inSection(place{pc: victim.pc})
		p.ask("change")
		victim.runTo(endAt)
		p.finish(victim)
	}
}
