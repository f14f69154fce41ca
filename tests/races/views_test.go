//go:build race

package races

import (
	"math/rand/v2"
	"runtime"
	"sync"
	"testing"

	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
)

func viaVar(send func(*mcas.Var[int]), received func(*mcas.Var[int]) int) signal {
	return func() (func(), func() bool) {
		v := new(mcas.Var[int])
		return func() { send(v) }, func() bool { return received(v) == 1 }
	}
}

func store(v *mcas.Var[int]) { v.Store(1) }

func add(v *mcas.Var[int]) { v.Update(func(n *int) bool { *n++; return true }) }

func peek(v *mcas.Var[int]) (seen int) {
	v.Update(func(n *int) bool { seen = *n; return false })
	return seen
}

// view has the body's last run count. Its error is never anything but nil.
func view(body func(*mcas.Tx)) { _ = mcas.View(func(tx *mcas.Tx) error { body(tx); return nil }) }

func viewed(v *mcas.Var[int]) (seen int) {
	view(func(tx *mcas.Tx) { seen = v.Get(tx) })
	return seen
}

// viewedInHistory rewrites v after the view has opened, so that the view reads an old version.
func viewedInHistory(v *mcas.Var[int]) (seen int) {
	view(func(tx *mcas.Tx) {
		v.Update(func(*int) bool { return true })
		seen = v.Get(tx)
	})
	return seen
}

// openView returns when a view is open on another goroutine.
func openView() (release func()) {
	opened, released := make(chan struct{}), make(chan struct{})
	var viewer sync.WaitGroup
	viewer.Go(func() {
		view(func(*mcas.Tx) { // which reads nothing, and so runs once
			close(opened)
			<-released
		})
	})
	<-opened
	return func() {
		close(released)
		viewer.Wait()
	}
}

// unorderingViews are for unordering. Their users share the clock, and a view that keeps their old values.
func unorderingViews() map[string]func() {
	shared := mcas.NewVar(0)
	openForGood := sync.OnceFunc(func() { openView() })
	return map[string]func(){
		"views of a shared variable":    func() { viewed(shared) },
		"a shared Update that declines": func() { peek(shared) },
		"commits under another's view":  func() { openForGood(); add(mcas.NewVar(0)) },
		"views inside another's view":   func() { openForGood(); viewedInHistory(mcas.NewVar(0)) },
	}
}

// The view is open before the data is replaced, and nothing but the variable orders the
// three goroutines. The replacer never reads the variable.
func TestOldValueIsPublishedToAView(t *testing.T) {
	for range 200 {
		var v mcas.Var[*int]
		var replacer sync.WaitGroup
		go func() { v.Store(new(1)) }()
		for seen := false; !seen; runtime.Gosched() {
			view(func(tx *mcas.Tx) {
				replacer.Go(func() { v.Store(new(1)) })
				runtime.Gosched()
				if data := v.Get(tx); data != nil {
					seen = *data == 1
				}
			})
		}
		replacer.Wait()
	}
}

// Views open so often that a long commit keeps losing to the clock, and is posted on it.
// A viewer then makes the swap, though nothing else has ordered it after the writer.
func TestPostedCommitIsNotReported(t *testing.T) {
	testutil.Procs(t, 4)
	defer openView()()
	vars := make([]mcas.Var[*int], 400)
	const commits = 20
	testutil.Parallel(3, func(id int, random *rand.Rand) {
		if id == 0 {
			for n := 1; n <= commits; n++ {
				_ = mcas.Atomically(func(tx *mcas.Tx) error { // after an error the viewers would never end
					for i := range vars {
						vars[i].Set(tx, new(n))
					}
					return nil
				})
			}
			return
		}
		for seen := 0; seen < commits; {
			view(func(tx *mcas.Tx) {
				a, b := vars[random.IntN(len(vars))].Get(tx), vars[random.IntN(len(vars))].Get(tx)
				if (a == nil) != (b == nil) || a != nil && *a != *b {
					t.Error("a view saw part of a commit")
				}
				if a != nil {
					seen = *a
				}
			})
		}
	})
}
