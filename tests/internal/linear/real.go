package linear

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
)

// Record returns the history of so many goroutines, each applying so many random
// operations to one new object. The seed decides the operations, not their order.
func (o Object[S, I, O]) Record(seed uint64, goroutines, each int) []Event[I, O] {
	apply := o.New()
	histories := make([][]Event[I, O], goroutines)
	var clock, arrived atomic.Int64
	var wg sync.WaitGroup
	for id := range histories {
		random := rand.New(rand.NewPCG(seed, uint64(id)))
		events := make([]Event[I, O], each)
		for i := range events {
			events[i] = Event[I, O]{Thread: id, Input: o.Random(random)}
		}
		histories[id] = events
		wg.Go(func() {
			// A history takes less time than waking a thread, so start together.
			for arrived.Add(1); arrived.Load() < int64(goroutines); {
				runtime.Gosched()
			}
			for i := range events {
				e := &events[i]
				e.Call = clock.Add(1)
				e.Output = apply(e.Input)
				e.Return = clock.Add(1)
			}
		})
	}
	wg.Wait()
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
