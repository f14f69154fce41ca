package deque

import (
	"testing"
	"unsafe"
)

// Otherwise every answer is still right, but each swap takes twice as long.
func TestBlocksAreAlignedForTheDoubleWordInstruction(t *testing.T) {
	if unsafe.Sizeof(uintptr(0)) < 8 {
		t.Skip("there is no such instruction here")
	}
	for range 100 {
		b := newBlock[string](blockSlots)
		if ends, slots := uintptr(unsafe.Pointer(&b.ends)), uintptr(unsafe.Pointer(&b.slots)); ends%16 != 0 || slots != ends+8 {
			t.Fatalf("a block's words are at %#x and %#x", ends, slots)
		}
	}
}

// Here the test is a goroutine that has stalled with a home.
func TestHeldHomeStopsNobodyAndIsClearedLast(t *testing.T) {
	d := New[string]()
	d.PushBack("first")
	var p plan[string]
	home := p.pop(d.values(), back)
	if !p.hold(home) {
		t.Fatal("nothing has changed, but the hold fails")
	}
	for _, want := range []string{"first", "second"} {
		if got, _ := d.PopBack(); got != want {
			t.Errorf("it pops %q, not %q", got, want)
		}
		d.PushBack("second")
	}
	got := home.value
	home.release()
	if got != "first" || home.value != "" || home.holders.Load() != 0 {
		t.Errorf("the holder gets %q, and leaves %q and %d holders", got, home.value, home.holders.Load())
	}
}

// A word that carries the global mark value takes a place in the escape table for good. With the
// boundaries in its low bits, a block that keeps to some would meet that value far too often.
func TestEndsCountInTheirLowBits(t *testing.T) {
	const lowBits = 1<<40 - 1
	start := ends(0).placed(front, 3).placed(back, 7)
	for _, e := range []ends{start, start | (1<<48 - 1)} { // the second is about to wrap
		for range 100 {
			next := e.stepped(back, back).stepped(back, front)
			if (next-e)&lowBits != 2 || next.boundary(front) != e.boundary(front) || next.boundary(back) != e.boundary(back) {
				t.Fatalf("a push and a pop take %#x to %#x", e, next)
			}
			e = next
		}
		if pushed := e.stepped(back, back); (pushed-e)&lowBits != 1 {
			t.Fatalf("a push takes %#x to %#x", e, pushed)
		}
	}
}
