package deque

import "github.com/lmcas/lmcas"

// Move takes the front value of src and adds it at the back of dst, at one
// instant: it is never in both, or in neither. It returns the value, or false if
// src is empty. If dst is src, Move rotates it. It allocates one node.
func Move[T any](dst, src *Deque[T]) (v T, ok bool) {
	from, to := src.end(front), dst.end(back)
	var moved *node[T]
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		first := from.Load()
		if first == nil {
			return v, false
		}
		second, last := first.toward[back].Load(), to.Load()

		// Here the pop and the push would name a word twice. Either the deque has one
		// value, and rotating it changes nothing, or we have loaded stale pointers.
		if dst == src && (second == nil || last == nil || last == first) {
			if lmcas.CompareAndSwap(from.Expect(first), to.Expect(first)) {
				return first.value, true
			}
			continue
		}

		if moved == nil {
			moved = new(node[T])
		}
		moved.value = first.value
		// Operations compose: a pop's records and a push's records make a move.
		pop1, pop2, pop3 := src.unlink(front, first, second)
		push1, push2 := dst.link(back, last, moved)
		if lmcas.CompareAndSwap(pop1, pop2, pop3, push1, push2) {
			return first.value, true
		}
	}
}
