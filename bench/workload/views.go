package workload

import (
	"cmp"
	"errors"

	"github.com/lmcas/lmcas/mcas"
)

// expectBalance checks, in a view, that the variables add up to 0.
func expectBalance(tx *mcas.Tx, vars []*variable) error {
	var sum uint64
	for _, v := range vars {
		sum += v.Get(tx)
	}
	return expect("the sum in a view", sum, 0)
}

// viewAmongTransfers sums k variables, between which the writer moves units.
func viewAmongTransfers(k int) mismatchKind {
	return func() mismatch {
		vars := newVars(k)
		var wrong error
		return mismatch{
			func() (runs int) {
				wrong = cmp.Or(wrong, mcas.View(func(tx *mcas.Tx) error {
					runs = tx.Attempt()
					return expectBalance(tx, vars)
				}))
				return runs
			},
			func(r *random) { transferAtRandom(vars, r) },
			func(int, int) error { return wrong },
		}
	}
}

//go:noinline
func transferringAtRandom(vars []*variable) state {
	r := newRandom(0)
	return state{only(func(n int) {
		for range n {
			transferAtRandom(vars, r)
		}
	}), counted(0, func() uint64 { return sumVars(vars) })}
}

// underAView keeps a view open until s is checked. The view must still see each variable as 0.
func underAView(vars []*variable, s state) state {
	opened, finished, result := make(chan struct{}), make(chan struct{}), make(chan error)
	go func() {
		result <- mcas.View(func(tx *mcas.Tx) (err error) {
			close(opened) // no commit is under way, so there is only one run
			<-finished
			for _, v := range vars {
				err = cmp.Or(err, expect("a value in the view", v.Get(tx), 0))
			}
			return err
		})
	}()
	<-opened
	return state{s.worker, func(operations int) error {
		close(finished)
		return errors.Join(<-result, s.check(operations))
	}}
}

func viewCases(Grid) []Case {
	// Only a variable's first write under a view keeps a value. Of two, that is hardly any write.
	withAndWithout := func(name string, k int, work func([]*variable) state) Case {
		return duel(name,
			throughput("a view is open", 1, func() state {
				vars := newVars(k)
				return underAView(vars, work(vars))
			}),
			throughput("none is", 1, func() state { return work(newVars(k)) }))
	}
	return []Case{
		besideAWriter("a view of 100,000", viewAmongTransfers(100_000)),
		besideAWriter("a view of 8", viewAmongTransfers(8)),
		withAllocations(withAndWithout("transfer between 2", 2, transferring)),
		withAndWithout("transfers among 100,000", 100_000, transferringAtRandom),
	}
}
