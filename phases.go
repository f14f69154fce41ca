package lmcas

// This file is the protocol's two phases, which owners and helpers share. docs/algorithm.md
// explains the protocol, and tests/model/protocol.pml models it: change the model first. All
// of it is hidden from the race detector, and none of it may panic or call user code.

// A conflict is a mark, and the word in which it was seen.
type conflict struct {
	word location
	mark mark
}

// mark is the mark phase, from record i on, placing the mark own. It returns
// the zero conflict once g is decided. Otherwise another group is in the way at
// the record whose index it returns.
//
//go:norace
func (g *group) mark(own mark, i int) (int, conflict) {
	for i < g.marks {
		r := &g.records[i]
		// The word first, then the status. The other way round, a late mark could
		// be taken for a timely one, and the operation would be applied twice.
		v := r.word().load()
		if g.status.Load() != undecided {
			return i, conflict{}
		}
		switch m, marked := v.mark(); {
		case v == r.value(r.old):
			r.word().compareAndSwap(v, r.word().marked(own)) // and look again: it may be late
		case !marked:
			g.status.CompareAndSwap(undecided, failed)
			return i, conflict{}
		case m.group() != own.group():
			return i, conflict{r.word(), m}
		default:
			if m != g.owner {
				g.tags[i].Store(uint64(m)) // before going on, so that success implies every tag
			}
			i++
		}
	}
	if !g.checksHold() {
		g.status.CompareAndSwap(undecided, failed)
		return i, conflict{}
	}
	g.relay()
	g.status.CompareAndSwap(undecided, succeeded) // the linearization point
	return i, conflict{}
}

// checksHold follows the last mark. A mark in a checked word counts as a difference:
// helping that group could lead back to this one, since checks are in no order.
//
//go:norace
func (g *group) checksHold() bool {
	for i := g.marks; i < len(g.records); i++ {
		if r := &g.records[i]; r.word().load() != r.value(r.old) {
			return false
		}
	}
	return true
}

// update is the update phase of a decided group.
//
//go:norace
func (g *group) update() {
	success := g.status.Load() == succeeded
	for i := range g.marks {
		r := &g.records[i]
		v := r.word().load()
		m, marked := v.mark()
		if !marked || m.group() != g.owner.group() {
			continue
		}
		if success && m == max(mark(g.tags[i].Load()), g.owner) {
			r.word().compareAndSwap(v, r.value(r.new))
		} else {
			r.word().compareAndSwap(v, r.value(r.old)) // a failure, or a late mark
		}
	}
}
