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
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/testutil"
)

const childVariable = "LMCAS_STOPPED_CHILD"

func TestMain(m *testing.M) {
	name := os.Getenv(childVariable)
	if i := slices.IndexFunc(scenarios, func(s scenario) bool { return s.name == name }); i >= 0 {
		serve(scenarios[i])
	} else if i := slices.IndexFunc(plays, func(p play) bool { return p.name() == name }); i >= 0 {
		servePlay(plays[i])
	} else if readers[name] != nil {
		serveReader(name)
	} else {
		m.Run()
	}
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

// lastProcessor is the one on which an operation was last begun.
var lastProcessor atomic.Int64

func noteProcessor() {
	id := proc.Enter()
	id.Leave()
	lastProcessor.Store(int64(id))
}

// startThread starts one that the parent can trace, and returns a function that has it run op once.
func startThread(busy *sync.WaitGroup, warmUp, op func()) (launch func()) {
	orders, started := make(chan struct{}, 1), make(chan struct{})
	go func() {
		runtime.LockOSThread()
		fmt.Println(unix.Gettid())
		close(started)
		for range orders {
			warmUp() // whatever the last round did to this thread, each starts in steady state
			noteProcessor()
			begin()
			op()
			end()
			busy.Done()
		}
	}()
	<-started
	return func() {
		busy.Add(1)
		orders <- struct{}{}
	}
}

func (c *child) operator(s scenario, op operation) (launch func()) {
	private := s.counters()
	return startThread(&c.busy, func() { warmUp(private, op) }, func() { c.total.Add(op(c.shared)) })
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
	operators := map[string]func(){"victim": c.operator(s, s.victim), "owner": c.operator(s, s.owner)}
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		answer := "ok"
		switch order := lines.Text(); order {
		case "victim", "owner":
			operators[order]()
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
		case "processor":
			answer = fmt.Sprint(lastProcessor.Load())
		case "stats":
			answer = stats()
		}
		fmt.Println(answer)
	}
}

func stats() string {
	s := lmcas.ReadStats()
	return fmt.Sprint(s.Restartable, s.Helps, s.Restarts)
}
