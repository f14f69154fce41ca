package deque_test

import (
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/testutil"
)

// tests/histories checks every method against a model, and the tests of package
// container check what the deques share with the other containers.

func ExampleDeque() {
	d := deque.New[string]()
	d.PushBack("b")
	d.PushFront("a")
	fmt.Println(d.PopBack())
	fmt.Println(d.Front())
	// Output:
	// b true
	// a true
}

func ExampleBounded() {
	b := deque.NewBounded[int](1)
	fmt.Println(b.PushBack(1), b.PushFront(2))
	fmt.Println(b.PopFront())
	// Output:
	// true false
	// 1 true
}

func ExampleMove() {
	waiting, running := deque.New[string](), deque.New[string]()
	waiting.PushBack("job")
	fmt.Println(deque.Move(running, waiting))
	fmt.Println(running.Back())
	// Output:
	// job true
	// job true
}

func TestMisusePanics(t *testing.T) {
	testutil.Panics(t, "deque", "capacity 0", func() { deque.NewBounded[int](0) })
	testutil.Panics(t, "deque", "capacity -1", func() { deque.NewBounded[int](-1) })
	d := deque.New[int]()
	d.PushBack(1)
	testutil.Panics(t, "deque", "nil Deque", func() { deque.Move(nil, d) })
	if _, ok := d.Front(); !ok {
		t.Error("a failed Move lost its value")
	}
}

func TestMovesConserveValues(t *testing.T) {
	testutil.Procs(t, 6)
	both := [2]*deque.Deque[int]{deque.New[int](), deque.New[int]()}
	for bit := range 4 {
		both[0].PushBack(1 << (4 * bit))
	}
	testutil.Parallel(6, func(_ int, random *rand.Rand) {
		for range testutil.Scale(40_000) {
			deque.Move(both[random.IntN(2)], both[random.IntN(2)])
		}
	})
	sum := 0
	for _, d := range both {
		for v, ok := d.PopBack(); ok && sum < 1<<20; v, ok = d.PopBack() {
			sum += v
		}
	}
	if sum != 0x1111 {
		t.Errorf("each digit counts one value: %#x", sum)
	}
}

func needOrdinaryBlocks(t *testing.T) {
	if sched.Enabled {
		t.Skip("blocks are tiny in this build")
	}
}

func TestMemoryIsProportionalToLength(t *testing.T) {
	needOrdinaryBlocks(t)
	bytesEach := func(n int) int64 {
		d, before := deque.New[int64](), testutil.LiveBytes()
		for range n {
			d.PushBack(0)
		}
		defer runtime.KeepAlive(d)
		return (testutil.LiveBytes() - before) / int64(n)
	}
	// A slot is the value, a count and a pointer.
	if small, large := bytesEach(20_000), bytesEach(200_000); max(small, large) > 32 || min(small, large) < 12 {
		t.Errorf("%d bytes a value, and %d with ten times as many", small, large)
	}
}

// A twoEnded is either kind of deque, with its methods for the front first.
type twoEnded[T any] struct {
	push      [2]func(T) bool
	pop, peek [2]func() (T, bool)
	capacity  int
}

func unbounded[T any]() twoEnded[T] {
	d := deque.New[T]()
	return twoEnded[T]{
		[2]func(T) bool{func(v T) bool { d.PushFront(v); return true }, func(v T) bool { d.PushBack(v); return true }},
		[2]func() (T, bool){d.PopFront, d.PopBack}, [2]func() (T, bool){d.Front, d.Back}, math.MaxInt,
	}
}

func bounded[T any](capacity int) twoEnded[T] {
	b := deque.NewBounded[T](capacity)
	return twoEnded[T]{[2]func(T) bool{b.PushFront, b.PushBack}, [2]func() (T, bool){b.PopFront, b.PopBack}, [2]func() (T, bool){b.Front, b.Back}, capacity}
}

// Bursts take the ends through blocks of the real size, and round a ring in both directions.
func TestBurstsAgainstModel(t *testing.T) {
	t.Run("in line", rapid.MakeCheck(func(t *rapid.T) { checkBursts(t, func(n int) int { return n }) }))
	t.Run("large", rapid.MakeCheck(func(t *rapid.T) { checkBursts(t, func(n int) [40]int { return [40]int{39: n} }) }))
}

func checkBursts[T comparable](t *rapid.T, valueOf func(int) T) {
	d := unbounded[T]()
	if capacity := rapid.SampledFrom([]int{0, 0, 0, 1, 31, 32, 33, 64, 100}).Draw(t, "capacity"); capacity > 0 {
		d = bounded[T](capacity)
	}
	var model []T
	pushed := 0
	for range max(testutil.Scale(40), 4) {
		pushes, side := rapid.Bool().Draw(t, "pushes"), rapid.IntRange(0, 1).Draw(t, "side")
		for range rapid.IntRange(1, 80).Draw(t, "burst") {
			if pushes {
				pushed++
				fits := len(model) < d.capacity
				if d.push[side](valueOf(pushed)) != fits {
					t.Fatalf("a push onto %d values does not return %v", len(model), fits)
				}
				if fits {
					model = slices.Insert(model, side*len(model), valueOf(pushed))
				}
				continue
			}
			var want T
			present := len(model) > 0
			i := side * (len(model) - 1)
			if present {
				want = model[i]
				model = slices.Delete(model, i, i+1)
			}
			for _, method := range []func() (T, bool){d.peek[side], d.pop[side]} {
				if got, ok := method(); got != want || ok != present {
					t.Fatalf("it returns %v, %v, not %v, %v", got, ok, want, present)
				}
			}
		}
	}
}

// The race detector watches these too, since a value is plain memory.
func TestPeeksSeeWholeValuesAndKeepNone(t *testing.T) {
	type value struct {
		blob  *testutil.Blob
		words [6]int
	}
	testutil.Procs(t, 4)
	for name, d := range map[string]twoEnded[value]{"Deque": unbounded[value](), "Bounded": bounded[value](2)} {
		testutil.Freed(t, name, func(blob *testutil.Blob) {
			testutil.Parallel(4, func(id int, random *rand.Rand) {
				for i := range testutil.Scale(40_000) {
					side := random.IntN(2)
					get := d.peek[side]
					if id < 2 {
						d.push[1-side](value{blob, [6]int{i, i, i, i, i, i}})
						get = d.pop[side]
					}
					if v, ok := get(); ok && (v.blob != blob || v.words[0] != v.words[5]) {
						t.Errorf("%s gives %v", name, v)
						return
					}
				}
			})
		})
		runtime.KeepAlive(d)
	}
}

func TestMovedValueIsFreed(t *testing.T) {
	src, dst := deque.New[*testutil.Blob](), deque.New[*testutil.Blob]()
	testutil.Freed(t, "a deque", func(blob *testutil.Blob) {
		src.PushBack(blob)
		deque.Move(dst, src)
		deque.Move(dst, dst)
		dst.PopBack()
	})
	runtime.KeepAlive([]any{src, dst})
}

func TestSteadyLengthAllocatesNothing(t *testing.T) {
	for name, d := range map[string]twoEnded[int]{"Deque": unbounded[int](), "Bounded": bounded[int](100)} {
		for range 2 { // when it is empty, and then when it is not
			testutil.NoAllocs(t, name, func() {
				for i := range 200 {
					d.push[1](i)
					d.peek[0]()
					d.pop[0]()
				}
			})
			for i := range 70 {
				d.push[1](i)
			}
		}
	}
}

func TestLargeCapacityCostsLittleUntilItIsUsed(t *testing.T) {
	needOrdinaryBlocks(t)
	const capacity = 1 << 20
	before := testutil.LiveBytes()
	b := deque.NewBounded[[64]byte](capacity)
	if used := testutil.LiveBytes() - before; used > capacity {
		t.Errorf("it takes %d bytes", used)
	}
	runtime.KeepAlive(b)
}

// TestMain makes every run the same, unless -rapid.seed says otherwise.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	m.Run()
}
