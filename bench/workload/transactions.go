package workload

import (
	"github.com/anacrolix/stm"

	"github.com/lmcas/lmcas/mcas"
)

type variable = mcas.Var[uint64]

func newVars(n int) []*variable {
	vars := make([]*variable, n)
	for i := range vars {
		vars[i] = mcas.NewVar[uint64](0)
	}
	return vars
}

func sumVars(vars []*variable) (sum uint64) {
	atomically(func(tx *mcas.Tx) {
		sum = 0
		for _, v := range vars {
			sum += v.Get(tx)
		}
	})
	return sum
}

func atomically(body func(*mcas.Tx)) {
	if err := mcas.Atomically(func(tx *mcas.Tx) error { body(tx); return nil }); err != nil {
		panic(err)
	}
}

func increment(tx *mcas.Tx, v *variable) { v.Set(tx, v.Get(tx)+1) }

// incrementing adds one to each of the same k variables, in every transaction.
//
//go:noinline
func incrementing(name string, goroutines, k int) Contestant {
	return throughput(name, goroutines, func() state {
		vars := newVars(k)
		return state{only(func(n int) {
			for range n {
				atomically(func(tx *mcas.Tx) {
					for _, v := range vars {
						increment(tx, v)
					}
				})
			}
		}), counted(k, func() uint64 { return sumVars(vars) })}
	})
}

// transferring adds one to each of two variables, in every transaction.
//
//go:noinline
func transferring(vars []*variable) state {
	a, b := vars[0], vars[1]
	transfer := func(tx *mcas.Tx) error {
		a.Set(tx, a.Get(tx)+1)
		b.Set(tx, b.Get(tx)+1)
		return nil
	}
	return state{only(func(n int) {
		for range n {
			_ = mcas.Atomically(transfer) // an error would show in the sum
		}
	}), counted(2, func() uint64 { return sumVars(vars) })}
}

func transferIntegers() state { return transferring(newVars(2)) }

// sharingASetting has each goroutine add one shared variable to one of its own.
//
//go:noinline
func sharingASetting(goroutines int) Contestant {
	return throughput(crowd(goroutines), goroutines, func() state {
		setting, own := mcas.NewVar[uint64](1), newVars(goroutines)
		return state{func(id int) worker {
			return func(n int) {
				for v := own[id]; n > 0; n-- {
					atomically(func(tx *mcas.Tx) { v.Set(tx, v.Get(tx)+setting.Get(tx)) })
				}
			}
		}, counted(1, func() uint64 { return sumVars(own) })}
	})
}

//go:noinline
func incrementingSTM(goroutines int) Contestant {
	return throughput("anacrolix/stm", goroutines, func() state {
		a, b := stm.NewVar(uint64(0)), stm.NewVar(uint64(0))
		transfer := stm.VoidOperation(func(tx *stm.Tx) {
			tx.Set(a, tx.Get(a).(uint64)+1)
			tx.Set(b, tx.Get(b).(uint64)+1)
		})
		return state{only(func(n int) {
			for range n {
				stm.Atomically(transfer)
			}
		}), counted(2, func() uint64 { return stm.AtomicGet(a).(uint64) + stm.AtomicGet(b).(uint64) })}
	})
}

// summing sums k variables that add up to 1.
//
//go:noinline
func summing(name string, goroutines, k int) Contestant {
	return reading(name, goroutines, func() func(int) int {
		vars := newVars(k)
		vars[0].Store(1)
		return func(n int) (sum int) {
			for range n {
				sum += int(sumVars(vars))
			}
			return sum
		}
	})
}

func transactionCases(Grid) (cases []Case) {
	for _, goroutines := range []int{1, 2, 100} {
		cases = append(cases, duel("2 variables, "+crowd(goroutines),
			throughput("mcas", goroutines, transferIntegers), incrementingSTM(goroutines),
			throughput("mutex per word", goroutines, func() state { return lockWords(2) })))
	}
	cases[0].BothPaths = true
	return append(cases,
		duel("reading 4 variables", summing("2 goroutines", 2, 4), summing("1 goroutine", 1, 4)),
		duel("reading many", summing("10,000 variables", 1, 10_000), summing("1,000 variables", 1, 1000)),
		duel("writing many", incrementing("10,000 variables", 1, 10_000), incrementing("1,000 variables", 1, 1000)),
		duel("sharing a setting", sharingASetting(2), sharingASetting(1)),
	)
}
