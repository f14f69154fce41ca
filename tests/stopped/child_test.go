//go:build linux && amd64 && !race && !lmcas_sched && !purego

package stopped

import (
	"bufio"
	"fmt"
	"os"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/testutil"
)

const childVariable = "LMCAS_STOPPED_CHILD"

func TestMain(m *testing.M) {
	if name := os.Getenv(childVariable); name != "" {
		serve(scenarios[slices.IndexFunc(scenarios, func(s scenario) bool { return s.name == name })])
		return
	}
	m.Run()
}

// begin and end are where the parent's breakpoints find an operation.
//
//go:noinline
func begin() {}

//go:noinline
func end() {}

// A child's threads share one set of counters, and count what they have added to it.
type child struct {
	shared counters
	total  atomic.Int64
	busy   sync.WaitGroup
}

// operator starts a thread that the parent can trace, which runs op once for each
// value that it is sent.
func (c *child) operator(s scenario, op operation) chan<- struct{} {
	orders, started := make(chan struct{}, 1), make(chan struct{})
	go func() {
		runtime.LockOSThread()
		private := s.counters()
		fmt.Println(unix.Gettid())
		close(started)
		for range orders {
			// Whatever the last round did to this thread, each starts in steady state.
			warmUp(private, op)
			begin()
			added := op(c.shared)
			end()
			c.total.Add(added)
			c.busy.Done()
		}
	}()
	<-started
	return orders
}

// work has two goroutines use the counters. They leave them as they found them, so
// that the stopped thread's expectations come true again, but for the extra.
func (c *child) work(extra int64) {
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() {
			for _, delta := range []int64{1, 1, -1, -1, extra} {
				for !c.shared.add(delta) {
				}
				c.shared.snapshot()
			}
			c.total.Add(extra)
		})
	}
	wg.Wait()
}

// serve carries out the parent's orders, one a line.
func serve(s scenario) {
	c := &child{shared: s.counters()}
	testutil.AwaitSections(func() { c.shared.add(0) })
	operators := map[string]chan<- struct{}{"victim": c.operator(s, s.victim), "owner": c.operator(s, s.owner)}
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		answer := "ok"
		switch order := lines.Text(); order {
		case "victim", "owner":
			c.busy.Add(1)
			operators[order] <- struct{}{}
			continue // with no answer
		case "restore":
			c.work(0)
		case "change":
			c.work(1)
		case "upset": // so that a helper fails the stopped operation, whose values then return
			c.shared.nudgeLast(1)
			c.shared.load()
			c.shared.nudgeLast(-1)
			c.work(0)
		case "marked":
			answer = fmt.Sprint(c.shared.marked())
		case "check":
			c.busy.Wait()
			if c.shared.marked() {
				answer = "a mark was left behind"
			} else if got := c.shared.snapshot(); got != c.total.Load() {
				answer = fmt.Sprintf("the counters hold %d, but %d was added", got, c.total.Load())
			}
		case "stats":
			stats := lmcas.ReadStats()
			answer = fmt.Sprint(stats.Restartable, stats.Helps, stats.Restarts)
		}
		fmt.Println(answer)
	}
}
