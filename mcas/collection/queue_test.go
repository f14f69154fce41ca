package collection

import (
	"iter"
	"runtime"
	"slices"
	"sync"
	"testing"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
)

func TestReaderNeverStopsAtALinkThatIsClearedUnderIt(t *testing.T) {
	for name, read := range map[string]func(func(*mcas.Tx) error) error{"Atomically": mcas.Atomically, "View": mcas.View} {
		var q Queue[int]
		run(func(tx *mcas.Tx) {
			for v := range 4 {
				q.Push(tx, v)
			}
		})
		popTwo := sync.OnceFunc(func() {
			var other sync.WaitGroup
			other.Go(func() {
				run(func(tx *mcas.Tx) { q.Pop(tx) })
				run(func(tx *mcas.Tx) { q.Pop(tx) })
			})
			other.Wait()
		})
		err := read(func(tx *mcas.Tx) error {
			var seen []int
			for v := range q.All(tx) {
				seen = append(seen, v)
				popTwo()
			}
			if !slices.Equal(seen, []int{0, 1, 2, 3}) && !slices.Equal(seen, []int{2, 3}) {
				t.Errorf("%s: a run sees %v, which the queue never held", name, seen)
			}
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	}
}

func queueOf(n int) *Queue[int] {
	q := new(Queue[int])
	run(func(tx *mcas.Tx) {
		for v := range n {
			q.Push(tx, v)
		}
	})
	return q
}

// Both ends go through several chunks.
func TestEndsOfAQueueOfTwoNeverConflict(t *testing.T) {
	q := queueOf(2)
	push, pop := func(tx *mcas.Tx) { q.Push(tx, 0) }, func(tx *mcas.Tx) { q.Pop(tx) }
	for i := range 100 {
		if conflicts(pop, push) || conflicts(push, func(tx *mcas.Tx) { q.Peek(tx); pop(tx) }) {
			t.Fatalf("they conflict in round %d", i)
		}
	}
}

func TestQueueLoopIsGivenWhatItsRunHasPushed(t *testing.T) {
	for committed := range 5 {
		q := queueOf(committed)
		got := do(func(tx *mcas.Tx) (given []int) {
			for v := committed; v < 6; v++ {
				q.Push(tx, v)
			}
			for v := range q.All(tx) {
				given = append(given, v)
				q.Pop(tx)
				q.Pop(tx)
				if v == 3 {
					q.Clear(tx)
				}
				q.Push(tx, 9)
			}
			return given
		})
		if !slices.Equal(got, []int{0, 1, 2, 3, 4, 5}) {
			t.Errorf("with %d values from before its run, the loop is given %v", committed, got)
		}
	}
}

func TestQueueKeepsNoValueInItsChunk(t *testing.T) {
	for name, remove := range map[string]func(*Queue[*testutil.Blob], *mcas.Tx){
		"Pop":   func(q *Queue[*testutil.Blob], tx *mcas.Tx) { q.Pop(tx); q.Pop(tx) },
		"Clear": (*Queue[*testutil.Blob]).Clear,
	} {
		for _, together := range []bool{false, true} {
			q := new(Queue[*testutil.Blob])
			testutil.Freed(t, name, func(blob *testutil.Blob) {
				run(func(tx *mcas.Tx) {
					q.Push(tx, nil)
					for range 20 { // until its chunks have several links
						q.Push(tx, nil)
						q.Pop(tx)
					}
					q.Push(tx, blob)
					q.Push(tx, nil)
					if together {
						remove(q, tx)
					}
				})
				if !together {
					run(func(tx *mcas.Tx) { remove(q, tx) })
				}
			})
			runtime.KeepAlive(q)
		}
	}
}

func TestQueueSeldomAllocates(t *testing.T) {
	const n = 150
	for length, most := range map[int]float64{0: 0, 1: n / 10} {
		q := queueOf(length)
		push, pop := func(tx *mcas.Tx) error { q.Push(tx, 0); return nil }, func(tx *mcas.Tx) error { q.Pop(tx); return nil }
		if !cell.InPlace {
			most = 8 * n // each write has a box
		}
		const txs = 2*n/64 + 1 // are allocated in batches
		testutil.MaxAllocs(t, "a Queue", most+txs, func() {
			for range n {
				_ = mcas.Atomically(push) // neither can fail
				_ = mcas.Atomically(pop)
			}
		})
	}
}

// A collection holds no T in line. So a type can hold a collection of itself, and one of
// slices can be compared.
type Job struct {
	Waiting Queue[Job]
	Done    List[Job]
}

var _ map[struct {
	Queue[[]int]
	List[[]int]
}]Job

// Each has a link of its own, with no room in line.
func TestQueueOfLargeValues(t *testing.T) {
	var q Queue[[300]int]
	for i := range 3 {
		run(func(tx *mcas.Tx) { q.Push(tx, [300]int{299: i}) })
	}
	for i := range 4 {
		run(func(tx *mcas.Tx) {
			if v, ok := q.Pop(tx); ok != (i < 3) || v[299] != i%3 {
				t.Errorf("pop %d returns %d, %v", i, v[299], ok)
			}
		})
	}
}

func TestStalledPopKeepsNoLaterLinks(t *testing.T) {
	testutil.OneProcessor(t)
	const n = 5000
	q := queueOf(3)
	stallAfter(t, func(tx *mcas.Tx) { q.Pop(tx) })
	before := testutil.LiveBytes()
	for range n {
		run(func(tx *mcas.Tx) { q.Push(tx, 0); q.Pop(tx) })
	}
	if kept := testutil.LiveBytes() - before; kept > 20*n {
		t.Errorf("%d bytes stay after %d values have passed", kept, n)
	}
}

func TestQueueLoopIsNotGivenAPushThatWasUndone(t *testing.T) {
	for committed := 1; committed < 4; committed++ {
		q := queueOf(committed)
		run(func(tx *mcas.Tx) {
			next, stop := iter.Pull(q.All(tx))
			defer stop()
			_ = tx.OrElse(func(tx *mcas.Tx) error { // it fails on purpose
				q.Push(tx, 9)
				next()
				return mcas.ErrRetry
			})
			for want := 1; want <= committed; want++ {
				if got, ok := next(); ok != (want < committed) || ok && got != want {
					t.Fatalf("among %d values, step %d is given %d, %v", committed, want, got, ok)
				}
			}
		})
	}
}
