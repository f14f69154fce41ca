package collection

import (
	"cmp"
	"errors"
	"flag"
	"maps"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lmcas/lmcas/mcas"
)

// TestMain makes every run the same, unless -rapid.seed says otherwise.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}

// A trial is a collection and its sequential model, whose state is an S.
type trial[S any] struct {
	state  S
	clone  func(S) S
	step   func(tx *mcas.Tx, state *S, method, argument int) (agrees bool)
	agrees func(tx *mcas.Tx, state S) bool
}

var errAbandoned = errors.New("abandoned")

// checkAgainstModel runs transactions of a few steps, some of which are rolled back.
func checkAgainstModel[S any](t *testing.T, build func() trial[S]) {
	rapid.Check(t, func(t *rapid.T) {
		trial := build()
		for range rapid.IntRange(1, 30).Draw(t, "transactions") {
			steps, state, agreed := rapid.SliceOfN(rapid.IntRange(0, 1<<20), 0, 40).Draw(t, "steps"), trial.clone(trial.state), true
			ending := rapid.SampledFrom([]string{"commit", "commit", "commit", "error", "panic", "branch"}).Draw(t, "ending")
			body := func(tx *mcas.Tx) error {
				for _, step := range steps {
					agreed = trial.step(tx, &state, step%64, step/64) && agreed
				}
				agreed = agreed && trial.agrees(tx, state)
				if ending == "panic" {
					panic(errAbandoned)
				}
				return map[string]error{"error": errAbandoned, "branch": mcas.ErrRetry}[ending]
			}
			func() {
				defer func() {
					if cause := recover(); cause != nil && cause != errAbandoned {
						panic(cause)
					}
				}()
				if ending != "branch" {
					_ = mcas.Atomically(body) // the comparison below shows whether it took effect
				} else {
					_ = mcas.Atomically(func(tx *mcas.Tx) error { return tx.OrElse(body, func(*mcas.Tx) error { return nil }) })
				}
			}()
			if ending == "commit" {
				trial.state = state
			}
			if !agreed || !do(func(tx *mcas.Tx) bool { return trial.agrees(tx, trial.state) }) {
				t.Fatalf("it differs from %v", trial.state)
			}
		}
	})
}

func do[T any](f func(*mcas.Tx) T) (result T) {
	if err := mcas.Atomically(func(tx *mcas.Tx) error { result = f(tx); return nil }); err != nil {
		panic(err)
	}
	return result
}

func TestMapAgainstModel(t *testing.T) {
	checkAgainstModel(t, func() trial[map[int]int] {
		var m Map[int, int]
		return trial[map[int]int]{map[int]int{}, maps.Clone[map[int]int], func(tx *mcas.Tx, model *map[int]int, method, n int) bool {
			key := n % 300
			want, present := (*model)[key]
			switch {
			case method == 63:
				m.Clear(tx)
				clear(*model)
			case method > 58: // enough to prune
				for key := range m.All(tx) {
					if key%8 != n%8 {
						m.Delete(tx, key)
					}
				}
				maps.DeleteFunc(*model, func(key, _ int) bool { return key%8 != n%8 })
			case method > 48:
				delete(*model, key)
				return m.Delete(tx, key) == present
			case method > 40:
				got, ok := m.Get(tx, key)
				return got == want && ok == present
			default:
				for i := range 1 + method/2 { // enough to split
					m.Set(tx, key+i, n)
					(*model)[key+i] = n
				}
			}
			return true
		}, func(tx *mcas.Tx, model map[int]int) bool {
			return m.Len(tx) == len(model) && maps.Equal(maps.Collect(m.All(tx)), model)
		}}
	})
}

type taker interface {
	Pop(*mcas.Tx) (int, bool)
	Peek(*mcas.Tx) (int, bool)
	Take(*mcas.Tx) (int, error)
}

// takeStep applies one of a taker's methods to it and to a model whose first value is next.
func takeStep(tx *mcas.Tx, c taker, model *[]int, method int) bool {
	var got, want int
	var ok bool
	switch method % 3 {
	case 0:
		got, ok = c.Peek(tx)
	case 1:
		got, ok = c.Pop(tx)
	default:
		v, err := c.Take(tx)
		if got, ok = v, err == nil; !ok && err != mcas.ErrRetry {
			return false
		}
	}
	present := len(*model) > 0
	if present {
		want, *model = (*model)[0], (*model)[min(method%3, 1):]
	}
	return got == want && ok == present
}

func TestQueueAgainstModel(t *testing.T) {
	checkAgainstModel(t, func() trial[[]int] {
		var q Queue[int]
		return trial[[]int]{nil, slices.Clone[[]int], func(tx *mcas.Tx, model *[]int, method, n int) bool {
			if method == 63 {
				q.Clear(tx)
				*model = nil
			} else if method%2 == 0 {
				q.Push(tx, n)
				*model = append(*model, n)
			}
			return method%2 == 0 || takeStep(tx, &q, model, method)
		}, func(tx *mcas.Tx, model []int) bool {
			return q.Len(tx) == len(model) && slices.Equal(slices.Collect(q.All(tx)), model)
		}}
	})
}

func TestBoundedAgainstModel(t *testing.T) {
	for _, capacity := range []int{1, 2, 5} {
		checkAgainstModel(t, func() trial[[]int] {
			b := NewBounded[int](capacity)
			return trial[[]int]{nil, slices.Clone[[]int], func(tx *mcas.Tx, model *[]int, method, n int) bool {
				switch {
				case method == 63:
					b.Clear(tx)
					*model = nil
					return true
				case method%2 == 1:
					return takeStep(tx, b, model, method)
				case len(*model) == capacity:
					return b.Put(tx, n) == mcas.ErrRetry && !b.Push(tx, n)
				}
				*model = append(*model, n)
				if method%4 == 0 {
					return b.Push(tx, n)
				}
				return b.Put(tx, n) == nil
			}, func(tx *mcas.Tx, model []int) bool {
				return b.Cap() == capacity && b.Len(tx) == len(model) && slices.Equal(slices.Collect(b.All(tx)), model)
			}}
		})
	}
}

func TestHeapAgainstModel(t *testing.T) {
	checkAgainstModel(t, func() trial[[]int] {
		h := NewHeap(cmp.Compare[int])
		return trial[[]int]{nil, slices.Clone[[]int], func(tx *mcas.Tx, model *[]int, method, n int) bool {
			if method == 63 {
				h.Clear(tx)
				*model = nil
			}
			if method%2 == 1 {
				return takeStep(tx, h, model, method)
			}
			h.Push(tx, n%50)
			*model = slices.Sorted(slices.Values(append(*model, n%50)))
			return true
		}, func(tx *mcas.Tx, model []int) bool {
			return h.Len(tx) == len(model) && slices.Equal(slices.Sorted(h.All(tx)), model)
		}}
	})
}

func TestCounterAgainstModel(t *testing.T) {
	checkAgainstModel(t, func() trial[int64] {
		var c Counter
		return trial[int64]{0, func(n int64) int64 { return n }, func(tx *mcas.Tx, model *int64, method, n int) bool {
			delta := int64(n-100) << method // which may wrap
			c.Add(tx, delta)
			*model += delta
			return true
		}, func(tx *mcas.Tx, model int64) bool { return c.Get(tx) == model }}
	})
}
