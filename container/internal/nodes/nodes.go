// Package nodes recycles the nodes of the stack and the queue through hazard pointers.
//
// Those containers run no user code, so an operation can stay pinned. That lets
// everything belong to the processor: its hazard pointers, its retired nodes and its
// free ones. None of it belongs to a container, so a small one stays small.
//
// Under -race nothing is recycled: that would order the users of unrelated containers.
package nodes

import (
	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas/container/internal/bytype"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
)

// A Node holds a V. Protect it before touching it.
type Node[V any] struct {
	// Next chains the nodes that are retired or free. A container may use it until
	// Retire, and must then ignore what it reads there.
	Next  *Node[V]
	Value V
}

const (
	// A processor scans when it has retired so many nodes and a few more for each hazard
	// pointer, or else so many bytes of them. What that frees moves on as one chain.
	chainNodes, chainBytes = 64, 16 << 10

	// depotChains is how many chains a pool keeps for good.
	depotChains = 8 - 7*sched.One
)

// A Pool is one container's way to the nodes that all of its type share. The zero
// value is ready.
type Pool[V any] struct{ shared bytype.Ref[shared[V]] }

type shared[V any] struct {
	locals proc.Table[Local[V]]
	_      cpu.CacheLinePad

	depot    [depotChains]place[V]
	overflow overflow[V]
}

// A Local is one processor's part of a pool. It belongs to whoever holds that id.
type Local[V any] struct {
	_       cpu.CacheLinePad
	Hazards [2]hazard.Slot // which may stay set between operations

	free, reserve *Node[V] // chains
	retired       *Node[V]
	unscanned     int // of the retired
	threshold     int
	protected     hazard.Set
	_             cpu.CacheLinePad
}

// Enter is proc.Enter that also returns the processor's Local.
func (p *Pool[V]) Enter() (*Local[V], proc.ID) {
	if race.Enabled {
		return unshared[V](), 0
	}
	s := p.shared.Get()
	id := proc.Enter()
	if l := s.locals.At(id); l != nil {
		return l, id
	}
	return s.locals.Fill(id)
}

// unshared returns a Local on the heap. The race detector remembers the atomics on a
// stack, and would order us before the next goroutine that gets that memory.
//
//go:noinline
func unshared[V any]() *Local[V] { return new(Local[V]) }

// Leave ends an Enter.
func Leave(id proc.ID) {
	if !race.Enabled {
		id.Leave()
	}
}

// Get returns a node, as it was retired or else zero. The caller is not pinned.
func (p *Pool[V]) Get() *Node[V] {
	l, id := p.Enter()
	n := l.free
	if n != nil {
		l.free = n.Next
	}
	Leave(id)
	if n == nil {
		return p.refill()
	}
	sched.Unpoison(n)
	return n
}

func (p *Pool[V]) refill() *Node[V] {
	if race.Enabled {
		return new(Node[V])
	}
	l, id := p.Enter()
	n := l.reserve
	l.reserve = nil
	id.Leave()
	s := p.shared.Get()
	for i := 0; n == nil && i < len(s.depot); i++ {
		n = s.depot[i].take()
	}
	if n == nil {
		if n = s.overflow.take(); n == nil {
			return new(Node[V])
		}
	}
	p.keep(n.Next)
	sched.Unpoison(n)
	return n
}

// keep takes a chain of free nodes, which may be empty.
func (p *Pool[V]) keep(chain *Node[V]) {
	l, id := p.Enter()
	if l.free == nil {
		l.free, chain = chain, nil
	} else if l.reserve == nil {
		l.reserve, chain = chain, nil
	}
	id.Leave()
	s := p.shared.Get()
	for i := 0; chain != nil && i < len(s.depot); i++ {
		if s.depot[i].put(chain) {
			return
		}
	}
	s.overflow.put(chain)
}

// RetireAndLeave ends an Enter, and recycles an unlinked node of about size bytes
// when nobody protects it. The node must point to nothing of the container's.
func (p *Pool[V]) RetireAndLeave(l *Local[V], id proc.ID, n *Node[V], size uintptr) {
	if race.Enabled {
		return
	}
	n.Next, l.retired = l.retired, n
	if l.unscanned++; l.unscanned < l.threshold {
		id.Leave()
		return
	}
	p.scan(l, id, size)
}

// scan leaves id first: it is too long to make pinned, and may allocate.
func (p *Pool[V]) scan(l *Local[V], id proc.ID, size uintptr) {
	locals := p.shared.Get().locals.All()
	if !sched.Enabled { // where a node comes back as early as is legal
		l.threshold = min(chainNodes+2*len(l.Hazards)*len(locals), int(chainBytes/size))
	}
	retired, protected := l.retired, l.protected
	l.retired, l.unscanned, l.protected = nil, 0, hazard.Set{}
	id.Leave()

	// The swaps that unlinked these nodes were our fence.
	for _, other := range locals {
		for i := 0; other != nil && i < len(other.Hazards); i++ {
			protected.Add(&other.Hazards[i])
		}
	}
	var free, held, lastHeld *Node[V]
	for retired != nil {
		n := retired
		retired = n.Next
		if !protected.Has(hazard.AddressOf(n)) {
			sched.Poison(n)
			n.Next, free = free, n
		} else {
			n.Next, held = held, n
			if lastHeld == nil {
				lastHeld = n
			}
		}
	}
	protected.Empty()

	l, id = p.Enter()
	l.protected = protected
	if held != nil {
		lastHeld.Next, l.retired = l.retired, held
	}
	id.Leave()
	if size > chainBytes { // too large to keep for good
		p.shared.Get().overflow.put(free)
	} else {
		p.keep(free)
	}
}

// Protect publishes what source holds, and returns it if source still does. Otherwise
// someone else has made progress, and ok is false.
func Protect[V any](slot *hazard.Slot, source *atom.Pointer[Node[V]]) (n *Node[V], ok bool) {
	n = source.Load()
	// If the slot has held this address since before that load, it needs no new fence.
	if a := hazard.AddressOf(n); slot.Load() != a {
		slot.Publish(a)
		return n, source.Load() == n
	}
	return n, true
}
