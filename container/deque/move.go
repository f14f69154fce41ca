package deque

import "github.com/lmcas/lmcas"

// Move takes the front value of src and adds it at the back of dst, at one
// instant: it is never in both, or in neither. It returns the value, or false if
// src is empty. If dst is src, Move rotates it.
func Move[T any](dst, src *Deque[T]) (v T, ok bool) {
	to, from := dst.values(), src.values()
	for backoff := (lmcas.Backoff{}); ; backoff.Wait() {
		var p plan[T]
		popped := p.pop(from, front)
		if popped == nil && p.isCurrent() {
			return v, false
		}
		if popped == nil || !p.hold(popped) { // its value must be copied before the commit
			continue
		}

		// Operations compose: a pop's changes and a push's changes make a move. A stale
		// plan of both could name a pointer twice, so that never gets as far as the swap.
		pushed := p.push(to, back, &popped.value)
		if pushed != nil && p.isCurrent() && p.commit() {
			v = popped.value
			popped.release()
			popped.release() // the slot's hold
			return v, true
		}
		popped.release()
		if pushed != nil {
			pushed.release()
		}
	}
}
