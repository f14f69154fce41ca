//go:build linux && amd64 && !race && !lmcas_sched && !purego

package stopped

import (
	"bufio"
	"fmt"
	"os"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/lmcas/lmcas/hp"
)

// The readers of package hp have shortcuts with no fence, which the test scheduler's build leaves out.

type resource struct{ reclaimed atomic.Bool }

func (r *resource) reclaim() { r.reclaimed.Store(true) }

func (r *resource) use() {
	if r.reclaimed.Load() {
		panic("a reader has a reclaimed resource")
	}
}

// readers each make one resource, and return the ways to read it and to replace it.
var readers = map[string]func(*hp.Domain) (read, replace func()){
	"Cell.Read": func(d *hp.Domain) (read, replace func()) {
		cell := hp.NewCell(d, new(resource), (*resource).reclaim)
		return func() { cell.Read((*resource).use) }, func() { cell.Store(new(resource)) }
	},
	"Protect": func(d *hp.Domain) (read, replace func()) {
		var source atomic.Pointer[resource]
		source.Store(new(resource))
		h := hp.Acquire[resource](d)
		read = func() {
			h.Protect(&source).use()
			h.Reset(nil)
		}
		return read, func() { hp.Retire(d, source.Swap(new(resource)), (*resource).reclaim) }
	},
}

// serveReader carries out the parent's orders, one a line.
func serveReader(name string) {
	d := hp.NewDomain(hp.WithThreshold(1, 0), hp.WithMaxDelay(0))
	read, replace := readers[name](d)
	var busy sync.WaitGroup
	victim := startThread(&busy, read, read)
	startThread(&busy, nil, nil) // the parent expects an owner, and never launches it
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		answer := "ok"
		switch lines.Text() {
		case "victim":
			victim()
			continue // with no answer
		case "replace":
			for range 3 {
				replace()
			}
			if pending := d.Reclaim(); pending > 1 {
				answer = fmt.Sprintf("one reader holds back %d resources", pending)
			}
		case "check":
			busy.Wait()
			if pending := d.Reclaim(); pending > 0 {
				answer = fmt.Sprintf("%d resources are held back with no reader", pending)
			}
		case "processor":
			answer = fmt.Sprint(lastProcessor.Load())
		}
		fmt.Println(answer)
	}
}

func TestReaderKeepsItsResourceWhereverItStops(t *testing.T) {
	for name := range readers {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			p, noOwner := start(t, name), func() *tracee { return nil }
			p.doing = "running the victim alone"
			places := p.path(p.victim, noOwner)
			for _, at := range places {
				p.doing = fmt.Sprintf("a writer replaces the resource while its reader is stopped at %v", at)
				p.stopAt(at, noOwner, func(victim, _ *tracee) {
					if answer := p.ask("replace"); answer != "ok" {
						p.Fatalf("%s: %s", p.doing, answer)
					}
					p.finish(victim)
				})
			}
			p.Logf("stopped at %d instructions", len(places))
		})
	}
}
