package linear

import (
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/lmcas/lmcas/internal/testutil"
)

// Record returns the history of so many goroutines, each applying so many random
// operations to one new object. The seed decides the operations, not their order.
func (o Object[S, I, O]) Record(seed uint64, goroutines, each int) []Event[I, O] {
	apply := o.New()
	histories := make([][]Event[I, O], goroutines)
	for id := range histories {
		random := rand.New(rand.NewPCG(seed, uint64(id)))
		for range each {
			histories[id] = append(histories[id], Event[I, O]{Thread: id, Input: o.Random(random)})
		}
	}
	var clock atomic.Int64
	testutil.Parallel(goroutines, func(id int, _ *rand.Rand) {
		for i := range histories[id] {
			e := &histories[id][i]
			e.Call = clock.Add(1)
			e.Output = apply(e.Input)
			e.Return = clock.Add(1)
		}
	})
	return slices.Concat(histories...)
}

// Overlaps counts the events of a recorded history during which another began or ended.
func Overlaps[I, O comparable](history []Event[I, O]) (n int) {
	for _, e := range history {
		if e.Return > e.Call+1 {
			n++
		}
	}
	return n
}
