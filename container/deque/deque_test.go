package deque_test

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"testing"

	"github.com/lmcas/lmcas/container/deque"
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

func TestMemoryIsProportionalToLength(t *testing.T) {
	bytesEach := func(n int) int64 {
		d, before := deque.New[int64](), testutil.LiveBytes()
		for range n {
			d.PushBack(0)
		}
		defer runtime.KeepAlive(d)
		return (testutil.LiveBytes() - before) / int64(n)
	}
	// A node is two links and the value.
	if small, large := bytesEach(20_000), bytesEach(200_000); max(small, large) > 32 || min(small, large) < 12 {
		t.Errorf("%d bytes a value, and %d with ten times as many", small, large)
	}
}
