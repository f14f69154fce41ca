package cell

import "unsafe"

// A Draft is a new value on its way into a variable.
type Draft struct {
	kind kind

	// memory is a boxOf, and of one type for ever: a slow reader may be copying from it
	// long after it has been reused.
	memory *box

	stocked  bool // it goes back to the stock; otherwise its memory can serve as its box
	placed   bool // values of its type are kept in place
	inPlace  bool // both
	oneWord  bool // and the value is 8 bytes, with no pointer
	pointers bool // it is stocked, and must be erased after use

	// These belong to the commit's latest try. Between commits, only the ticket may be set.
	overtakes bool   // it replaces a ticket that has not settled
	ticket    ticket // if it will own the place
	box       *box   // unless it goes in place
	saved     *saved // what it replaces, if a view may want that

	Note int // for whoever took it
}

// Value returns the address of d's value.
func (d *Draft) Value() unsafe.Pointer { return d.memory.value() }

// Value returns the value of a draft that was taken for a T.
func Value[T any](d *Draft) *T { return (*T)(d.Value()) }

// A stock is a Writer's drafts, which it keeps from call to call.
type stock struct {
	drafts []*Draft // those in use first
	ready  []*Draft // as many of them as may be in use
	used   uint
	erases bool    // Reset may have something to let go of
	loose  []Draft // headers, allocated together, for drafts that will not be kept
}

const (
	// stockRoom leaves room for the drafts of other types than the largest commit's.
	stockRoom = 2 * deskRoom

	looseBatch = 32
)

// NewDraft returns a draft, with any value of type T in it. It is w's until Reset.
func NewDraft[T any](w *Writer) *Draft {
	if d := NextDraft[T](w); d != nil {
		return d
	}
	return w.anotherDraft((*kindOf[T])(nil))
}

// NewDraft returns a draft for v, which is w's until Reset.
func (v Variable) NewDraft(w *Writer) *Draft { return w.anotherDraft(v.kind) }

// NextDraft is NewDraft if the next in the stock is of the right type, and otherwise returns nil. It inlines.
func NextDraft[T any](w *Writer) *Draft {
	if w.used < uint(len(w.ready)) {
		d := w.ready[w.used]
		if _, same := d.kind.(*kindOf[T]); same {
			w.used++
			return d
		}
	}
	return nil
}

func (s *stock) anotherDraft(k kind) *Draft {
	for i := s.used; s.used < deskRoom && i < uint(len(s.drafts)); i++ {
		if s.drafts[i].kind == k {
			return s.use(i)
		}
	}
	size := k.size()
	if s.used == deskRoom || size > largestInPlace {
		d := s.looseHeader()
		d.kind, d.memory, d.placed = k, k.newBox(nil), hasPlace(size)
		return d
	}
	d := &Draft{kind: k, memory: k.newBox(nil), stocked: true, placed: hasPlace(size)}
	d.inPlace, d.pointers = d.placed, hasPointers(k)
	d.oneWord = d.inPlace && !d.pointers && size == 8
	s.drafts = append(s.drafts[:min(len(s.drafts), stockRoom-1)], d)
	s.ready, s.erases = s.drafts[:min(len(s.drafts), deskRoom)], s.erases || d.pointers
	return s.use(uint(len(s.drafts) - 1))
}

func (s *stock) use(i uint) *Draft {
	d := s.drafts[i]
	s.drafts[i], s.drafts[s.used] = s.drafts[s.used], d
	s.used++
	return d
}

func (s *stock) looseHeader() *Draft {
	if len(s.loose) == 0 {
		n := looseBatch
		if s.used < deskRoom { // it is for a large value, and there may be no other
			n = 1
		}
		s.loose, s.erases = make([]Draft, n), true
	}
	d := &s.loose[0]
	s.loose = s.loose[1:]
	return d
}

// Reset takes all the drafts back, and lets go of whatever they point to.
func (s *stock) Reset() {
	if s.erases {
		if s.used > 0 { // which saves a reader the call
			s.takeBack(0)
		}
		s.loose = nil
	}
	s.used = 0
}

// takeBack takes back all but the first so many.
//
//go:noinline
func (s *stock) takeBack(kept uint) {
	for _, d := range s.drafts[kept:s.used] {
		if d.pointers {
			copyShared(d.kind, d.Value(), nil)
		}
	}
	s.used = kept
}
