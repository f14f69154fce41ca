package hazard

import (
	_ "sync/atomic" // see package atom

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/internal/atom"
)

// A Roster is a set of Ts that goroutines claim and give back, and that any
// goroutine can go through meanwhile. It grows with demand, and Trim shrinks it
// again. The zero value is empty.
type Roster[T any] struct {
	head   atom.Pointer[Member[T]]
	count  atom.Int64
	vacant atom.Int64              // vacant members that nobody has spoken for
	cursor atom.Pointer[Member[T]] // where the last Claim ended; only a hint
}

// A Member is one T in a Roster.
type Member[T any] struct {
	_     cpu.CacheLinePad
	Value T
	state atom.Uint64

	// next only ever skips dropped members, and those stay dropped. So however
	// trimmers race, and wherever a walk has got to, it misses no other.
	next atom.Pointer[Member[T]]
}

// Whoever changes a member's state from vacant owns it.
const (
	owned = iota
	vacant
	dropped
)

// First returns the newest member, or nil.
func (r *Roster[T]) First() *Member[T] { return r.head.Load() }

// Next returns an older member, or nil.
func (m *Member[T]) Next() *Member[T] { return m.next.Load() }

// Owned reports whether someone has claimed m.
func (m *Member[T]) Owned() bool { return m.state.Load() == owned }

// Len returns the number of members.
func (r *Roster[T]) Len() int { return int(r.count.Load()) }

// Add returns a new member, which the caller owns.
func (r *Roster[T]) Add() *Member[T] {
	m := new(Member[T])
	r.count.Add(1)
	for {
		head := r.head.Load()
		m.next.Store(head)
		if r.head.CompareAndSwap(head, m) {
			return m
		}
	}
}

// Claim returns a member that the caller then owns. It adds one only if none is vacant.
func (r *Roster[T]) Claim() *Member[T] {
	if r.vacant.Add(-1) < 0 {
		r.vacant.Add(1)
		return r.Add()
	}
	// One is ours, so going round must find it, unless other claims keep succeeding.
	for m := r.cursor.Load(); ; m = m.Next() {
		if m == nil {
			m = r.First()
		}
		if m.state.Load() == vacant && m.state.CompareAndSwap(vacant, owned) {
			r.cursor.Store(m)
			return m
		}
	}
}

// Vacate gives up a member.
func (r *Roster[T]) Vacate(m *Member[T]) {
	m.state.Store(vacant)
	r.vacant.Add(1) // only now, or a Claim could circle while we stall
}

// Needed returns how many members there are, or would be worth having with keep
// of them vacant. It follows those that are owned, not the most that ever were.
func (r *Roster[T]) Needed(keep int) int {
	count := r.Len()
	if count <= 2*keep {
		return count
	}
	return min(count, 2*(count-int(r.vacant.Load())+keep))
}

// Trim drops all but keep of the vacant members, if there are more than are Needed.
func (r *Roster[T]) Trim(keep int) (trimmed bool) {
	if r.Needed(keep) >= r.Len() {
		return false
	}
	all := r.vacant.Load()
	excess := all - int64(keep)
	if excess <= 0 || !r.vacant.CompareAndSwap(all, int64(keep)) { // speaks for them, as Claim does
		return false
	}
	left, before := excess, r.First()
	for m := before.Next(); m != nil; m = m.Next() {
		if left > 0 && m.state.CompareAndSwap(vacant, dropped) {
			left--
		}
		if m.state.Load() != dropped {
			before.next.Store(m)
			before = m
		}
	}
	before.next.Store(nil)
	r.cursor.Store(nil) // it may lead through dropped ones, and keep them alive
	r.count.Add(left - excess)
	r.vacant.Add(left)
	return true
}
