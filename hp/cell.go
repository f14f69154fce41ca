package hp

import "github.com/lmcas/lmcas/internal/atom"

// A Cell holds one resource that is replaced under its readers. Make one with
// [NewCell]. It must not be copied.
type Cell[T any] struct {
	current atom.Pointer[T]
	domain  *Domain
	reclaim func(*T)
}

// NewCell returns a cell that holds initial, which may be nil. Each resource
// that Store replaces is retired to d with reclaim. Store nil to retire the last.
func NewCell[T any](d *Domain, initial *T, reclaim func(*T)) *Cell[T] {
	Retire(d, nil, reclaim) // checks the arguments now, not at the first Store
	c := &Cell[T]{domain: d, reclaim: reclaim}
	c.current.Store(initial)
	return c
}

// Read calls f with the current resource, which is not reclaimed before f
// returns or panics. f must not keep the pointer. It may block, and may use the cell.
func (c *Cell[T]) Read(f func(*T)) {
	c.check()
	if f == nil {
		panic("hp: nil function passed to Read")
	}
	h := Acquire[T](c.domain)
	defer h.Release()
	f(h.Protect(atom.Std(&c.current)))
}

// Store makes p the current resource, and retires the one before, unless that is
// p itself. A resource that has been replaced must not be stored again before its
// callback has run.
func (c *Cell[T]) Store(p *T) {
	c.check()
	if old := c.current.Swap(p); old != p {
		Retire(c.domain, old, c.reclaim)
	}
}

func (c *Cell[T]) check() {
	if c == nil || c.domain == nil {
		panic("hp: a Cell must come from NewCell")
	}
}
