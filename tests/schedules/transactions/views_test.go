//go:build lmcas_sched

package transactions

import (
	"fmt"
	"slices"
	"testing"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
)

// opened stops a thread at the first read of its view.
func opened(thread int) schedtest.Stage {
	return schedtest.Stage{Thread: thread, Until: schedtest.Before(sched.Load, "View", "Get")}
}

// posted stops a thread that has put its commit on the clock, before it makes the swap.
func posted(thread int) schedtest.Stage {
	return schedtest.Stage{Thread: thread, Until: schedtest.Before(sched.Store, "post", "decide")}
}

// aboutToSwap stops a thread that has loaded its heads and looked for views.
func aboutToSwap(thread int) schedtest.Stage {
	return schedtest.Stage{Thread: thread, Until: schedtest.Before(sched.Modify, "Commit")}
}

// inside stops a thread at its first step in that function.
func inside(thread int, function string) schedtest.Stage {
	return schedtest.Stage{Thread: thread, Until: func(s sched.Step) bool { return s.In(function) }}
}

func finished(thread int) schedtest.Stage { return schedtest.Stage{Thread: thread} }

func TestViews(t *testing.T) {
	type script = []schedtest.Stage
	both := commit("", "01", 2)
	for _, s := range []search{
		{"beside a commit", [][]op{{view("01")}, {both}}, nil, 3},
		{"beside stores", [][]op{{view("10")}, {store("0", 2), store("1", 2)}}, nil, 3},
		{"reading twice", [][]op{{view("00")}, {store("0", 2)}}, nil, 3},
		{"beside boxes", [][]op{{view("02")}, {commit("", "012", 2), commit("", "012", 3)}}, script{aboutToSwap(1)}, 2},
		{"beside a first write", [][]op{{view("03")}, {commit("", "03", 2)}}, script{opened(0)}, 3},
		{"a commit under way is overwritten", [][]op{{view("01")}, {both, store("1", 3)}}, script{aboutToSwap(1), opened(0)}, 3},
		{"one writes what another has checked", [][]op{{view("2")}, {commit("0", "1", 1)}, {store("0", 3)}, {view("01")}}, script{opened(0)}, 1},
		{"a second view", [][]op{{view("01")}, {view("01")}, {both}}, script{opened(0)}, 2},
		{"the younger closes", [][]op{{view("0")}, {view("0")}, {update("0"), update("0")}}, script{opened(0), opened(1)}, 2},
		{"a long view beside short ones", [][]op{{view("0")}, {update("0"), view("0"), update("0")}, {view("0"), update("0")}}, script{opened(0)}, 2},
		{"two save one version", [][]op{{view("01")}, {update("0")}, {update("0"), view("0"), update("0")}}, script{opened(0)}, 2},
		{"one saves too late", [][]op{{view("1")}, {update("0")}, {update("0"), view("0")}, {update("0")}},
			script{opened(0), inside(1, "link"), opened(2), finished(3)}, 1},
		{"a view opens just before a commit is posted", [][]op{{view("2")}, {store("0", 3), commit("0", "01", 1)}, {view("2")}, {view("01")}},
			script{opened(0), inside(1, "Atomically"), aboutToSwap(1), finished(2), inside(1, "post")}, 1},
		{"a posted commit", [][]op{{view("01")}, {commit("0", "01", 1)}, {view("2"), view("10"), store("0", 4)}},
			script{opened(0), aboutToSwap(1), opened(2), posted(1)}, 2},
		{"a posted commit loses", [][]op{{view("01")}, {commit("0", "01", 1)}, {view("2"), store("0", 4), view("01")}},
			script{opened(0), aboutToSwap(1), opened(2), posted(1)}, 2},
	} {
		s.run(t)
	}
}

// Three views close in any order, each with its own version of one variable to give up.
func TestViewsCloseTogether(t *testing.T) {
	updated := schedtest.Stage{Thread: 3, Until: func(s sched.Step) bool { return s.In("doAlone") && !s.In("Update") }}
	search{"three", [][]op{{view("0")}, {view("0")}, {view("0")}, {update("0"), store("0", 3), commit("", "0", 4)}},
		[]schedtest.Stage{opened(0), updated, opened(1), inside(3, "Atomically"), opened(2), finished(3)}, 2}.run(t)
}

func setAll(vars []mcas.Var[int], value int) {
	must(mcas.Atomically(func(tx *mcas.Tx) error {
		for i := range vars {
			vars[i].Set(tx, value)
		}
		return nil
	}))
}

// countRuns is a program in which thread 0 reads k variables through call, and must finish
// in so many runs. Each of the others writes them all, so many times.
func countRuns(call func(func(*mcas.Tx) error) error, k, most int, writes ...int) schedtest.Program {
	return schedtest.Program{Warm: true, New: func() schedtest.Case {
		vars, runs := make([]mcas.Var[int], k), 0
		setAll(vars, 1)
		threads := []func(){func() {
			must(call(func(tx *mcas.Tx) error {
				runs = tx.Attempt()
				for i := range vars {
					if vars[i].Get(tx) != vars[0].Get(tx) {
						panic("a state that never was")
					}
				}
				return nil
			}))
		}}
		for id, n := range writes {
			threads = append(threads, func() {
				for i := range n {
					setAll(vars, 10*id+i+2)
				}
			})
		}
		return schedtest.Case{Threads: threads, Check: func() error {
			if runs > most {
				return fmt.Errorf("%d runs", runs)
			}
			return nil
		}}
	}}
}

func TestViewRestarts(t *testing.T) {
	const stepsToOpen = 12                                                                      // or more
	stalled := schedtest.Stage{Thread: 1, Until: schedtest.Before(sched.Load, "Commit", "Now")} // after its swap
	t.Run("once for each variable", func(t *testing.T) { schedtest.Explore(t, countRuns(mcas.View, 1, 2, 1, 1), 3) })
	for k, stepsToSwap := range map[int]int{1: 9, 3: 20} { // three are too many for the shortcut
		t.Run(fmt.Sprint("once, though another commit of ", k, " has begun"), func(t *testing.T) {
			for steps := range stepsToSwap {
				p, begun := countRuns(mcas.View, k, 2, 1, 1), inside(1, "Commit")
				begun.Skip = steps
				p.Script = []schedtest.Stage{begun, aboutToSwap(2), opened(0), finished(2)}
				schedtest.Explore(t, p, 1)
			}
		})
	}
	t.Run("never for a commit that is over", func(t *testing.T) {
		for steps := range stepsToOpen {
			p, begun := countRuns(mcas.View, 2, 1, 1), inside(0, "View")
			begun.Skip = steps
			p.Script = []schedtest.Stage{begun, finished(1)}
			schedtest.Explore(t, p, 0)
		}
	})
	for _, k := range []int{2, 4} { // in place, and in boxes too
		t.Run(fmt.Sprint("once for a stalled commit of ", k), func(t *testing.T) {
			p := countRuns(mcas.View, k, 2, 1)
			p.Script = []schedtest.Stage{stalled, finished(0)}
			schedtest.Explore(t, p, 0)
		})
	}
	t.Run("never for a later commit", func(t *testing.T) {
		p := countRuns(mcas.View, 2, 1, 2)
		p.Script = []schedtest.Stage{opened(0)}
		schedtest.Explore(t, p, 3)
	})
}

// A commit that is under way spoils the first run. Only the hook of the last may run.
func TestViewRunsNoHookOfADiscardedRun(t *testing.T) {
	mostRuns := 0
	schedtest.Explore(t, schedtest.Program{Warm: true, New: func() schedtest.Case {
		vars, runs, hooks := make([]mcas.Var[int], 1), 0, []int{}
		setAll(vars, 1)
		look := func() {
			must(mcas.View(func(tx *mcas.Tx) error {
				run := tx.Attempt()
				runs, mostRuns = run, max(mostRuns, run)
				tx.OnCommit(func() { hooks = append(hooks, run) })
				vars[0].Get(tx)
				return nil
			}))
		}
		return schedtest.Case{Threads: []func(){look, func() { setAll(vars, 2) }}, Check: func() error {
			if !slices.Equal(hooks, []int{runs}) {
				return fmt.Errorf("after %d runs, the hooks of %v ran", runs, hooks)
			}
			return nil
		}}
	}}, 1)
	if mostRuns < 2 {
		t.Error("no run was discarded")
	}
}

// Views open far too often for a whole commit to fit between two. Posting one fits, since
// it takes no longer than opening a view.
func TestCommitOutlastsAStreamOfViews(t *testing.T) {
	schedtest.Harass(t, 400, func() (victim, rival func()) {
		vars, rounds := make([]mcas.Var[int], 3), 0
		new(cell.View).Open()
		return func() { setAll(vars, 1) }, func() {
			sched.Point(sched.Load, &rounds)
			if rounds%8 == 0 {
				must(mcas.View(func(*mcas.Tx) error { return nil }))
			}
			rounds++
		}
	})
}

// Each time that the writer is about to swap, another view opens. It loses to the clock
// only once, and its body runs once.
func TestViewsCannotStarveACommit(t *testing.T) {
	schedtest.Explore(t, schedtest.Program{
		Warm:   true,
		Script: []schedtest.Stage{opened(0), aboutToSwap(1), opened(2), posted(1), opened(3)},
		New: func() schedtest.Case {
			vars, runs, seen := make([]mcas.Var[int], 3), 0, make([]int, 4)
			look := func(id int) func() {
				return func() { must(mcas.View(func(tx *mcas.Tx) error { seen[id] = vars[2].Get(tx); return nil })) }
			}
			write := func() {
				must(mcas.Atomically(func(tx *mcas.Tx) error {
					runs++
					for i := range vars {
						vars[i].Set(tx, vars[i].Get(tx)+1)
					}
					return nil
				}))
			}
			return schedtest.Case{Threads: []func(){look(0), write, look(2), look(3)}, Check: func() error {
				if runs != 1 || !slices.Equal(seen, []int{0, 0, 0, 1}) || vars[2].Load() != 1 {
					return fmt.Errorf("%d runs; the views saw %v", runs, seen)
				}
				return nil
			}}
		},
	}, 1)
}

// A reader of two variables goes stale until it has a view. A commit of each is then under
// way, and stalls after its swap. Only one of the two may cost it another run.
func TestSpoiledReaderKeepsTheBoundOnRuns(t *testing.T) {
	const k, staleRuns = 2, 2
	runs := 0
	reaches := func(run int, function string) schedtest.Stage {
		return schedtest.Stage{Until: func(s sched.Step) bool { return runs == run && s.In(function) }}
	}
	swapped := schedtest.Before(sched.Load, "Commit", "Now")
	stalls := func(thread int) schedtest.Stage { // or loses, and then sees the view
		return schedtest.Stage{Thread: thread, Until: func(s sched.Step) bool { return swapped(s) || s.In("swapExactly") }}
	}
	p := schedtest.Program{Warm: true, New: func() schedtest.Case {
		vars := make([]mcas.Var[int], k)
		setAll(vars, 1)
		runs = 0
		read := func() {
			must(mcas.Atomically(func(tx *mcas.Tx) error {
				runs = tx.Attempt()
				vars[0].Get(tx)
				if runs <= staleRuns {
					setAll(vars, 2)
				}
				vars[1].Get(tx)
				return nil
			}))
		}
		threads := []func(){read, func() { setAll(vars[:1], 3) }, func() { setAll(vars[1:], 4) }}
		return schedtest.Case{Threads: threads, Check: func() error {
			if runs != k+2 {
				return fmt.Errorf("%d runs", runs)
			}
			return nil
		}}
	}}
	p.Script = []schedtest.Stage{
		reaches(staleRuns, "Lost"), aboutToSwap(1), aboutToSwap(2),
		reaches(staleRuns+1, "Get"), stalls(1),
		reaches(staleRuns+2, "Get"), stalls(2), finished(0),
	}
	schedtest.Explore(t, p, 0)
}

// Each view keeps its own version of one variable, and the oldest view's is last in the history.
func TestClosingAViewPassesNoYoungerVersions(t *testing.T) {
	const steps = 60
	for _, closing := range []int{0, 1} {
		schedtest.Harass(t, steps, func() (victim, rival func()) {
			v, views := mcas.NewVar(0), make([]cell.View, 2*steps)
			for i := range views {
				views[i].Open()
				v.Store(i + 1)
			}
			return views[closing].Close, func() { v.Load() }
		})
	}
}
