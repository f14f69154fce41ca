package collection

import (
	"iter"
	"runtime"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
)

type elements = []*Element[int]

// A listModel is a list, and all the elements that its methods may be given. Among those
// are some that were removed, or whose insertion was rolled back.
type listModel struct {
	list  List[int]
	known elements
}

func newListModel() *listModel {
	foreign := do(func(tx *mcas.Tx) *Element[int] { return new(List[int]).PushBack(tx, 0) })
	return &listModel{known: elements{nil, new(Element[int]), foreign}}
}

// pick favours the elements that are in the list.
func (m *listModel) pick(order elements, n int) *Element[int] {
	if len(order) > 0 && n%4 != 0 {
		return order[n/4%len(order)]
	}
	return m.known[len(m.known)-1-n/4%len(m.known)]
}

// change applies one method to the list and to order. It returns the element that it has
// added, moved or removed, if any, and whether the method's result was right.
func (m *listModel) change(tx *mcas.Tx, order *elements, method, n int) (changed *Element[int], agrees bool) {
	l, e, mark := &m.list, m.pick(*order, n), m.pick(*order, n/128)
	hasE, hasMark := slices.Contains(*order, e), slices.Contains(*order, mark)
	var want, got bool
	var index func() int // where e goes, once it is out of order
	atFront, atBack := func() int { return 0 }, func() int { return len(*order) }
	before, after := func() int { return slices.Index(*order, mark) }, func() int { return slices.Index(*order, mark) + 1 }
	added := func(element *Element[int]) bool {
		e, m.known = element, append(m.known, element)
		return e != nil && e.Value() == n
	}
	switch method % 9 {
	case 0:
		want, got, index = true, added(l.PushFront(tx, n)), atFront
	case 1:
		want, got, index = true, added(l.PushBack(tx, n)), atBack
	case 2:
		want, got, index = hasMark, added(l.InsertBefore(tx, n, mark)), before
	case 3:
		want, got, index = hasMark, added(l.InsertAfter(tx, n, mark)), after
	case 4:
		want, got, index = hasE, l.MoveToFront(tx, e), atFront
	case 5:
		want, got, index = hasE, l.MoveToBack(tx, e), atBack
	case 6:
		want, got, index = hasE && hasMark, l.MoveBefore(tx, e, mark), before
	case 7:
		want, got, index = hasE && hasMark, l.MoveAfter(tx, e, mark), after
	default:
		want, got = hasE, l.Remove(tx, e)
	}
	ontoItself := e == mark && (method%9 == 6 || method%9 == 7)
	if !want || ontoItself {
		return nil, got == want
	}
	*order = slices.DeleteFunc(*order, func(at *Element[int]) bool { return at == e })
	if index != nil {
		*order = slices.Insert(*order, index(), e)
	}
	return e, got
}

func (m *listModel) agrees(tx *mcas.Tx, order elements) bool {
	l, ring := &m.list, slices.Concat(elements{nil}, order, elements{nil})
	for _, e := range m.known {
		var prev, next *Element[int]
		if i := slices.Index(order, e); i >= 0 {
			prev, next = ring[i], ring[i+2]
		}
		if l.Prev(tx, e) != prev || l.Next(tx, e) != next {
			return false
		}
	}
	return l.Len(tx) == len(order) && l.Front(tx) == ring[1] && l.Back(tx) == ring[len(order)] &&
		slices.Equal(slices.Collect(l.All(tx)), order) && slices.Equal(slices.Collect(l.Backward(tx)), reversed(order))
}

func reversed(order elements) elements {
	order = slices.Clone(order)
	slices.Reverse(order)
	return order
}

func TestListAgainstModel(t *testing.T) {
	checkAgainstModel(t, func() trial[elements] {
		m := newListModel()
		return trial[elements]{nil, slices.Clone[elements], func(tx *mcas.Tx, order *elements, method, n int) bool {
			if method == 63 {
				m.list.Clear(tx)
				*order = nil
				return true
			}
			_, agrees := m.change(tx, order, method, n)
			return agrees
		}, m.agrees}
	})
}

func TestListLoopIsGivenWhatItLeavesAlone(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		m, order, touched := newListModel(), elements(nil), map[*Element[int]]bool{}
		change := func(tx *mcas.Tx, most int) {
			for range rapid.IntRange(0, most).Draw(t, "changes") {
				e, _ := m.change(tx, &order, rapid.IntRange(0, 8).Draw(t, "method"), rapid.IntRange(0, 1<<14).Draw(t, "elements"))
				touched[e] = true
			}
		}
		run(func(tx *mcas.Tx) { change(tx, 20) })
		run(func(tx *mcas.Tx) {
			change(tx, 10) // what the run has added before the loop counts as there
			clear(touched)
			all, want := m.list.All(tx), slices.Clone(order)
			if rapid.Bool().Draw(t, "backward") {
				all, want = m.list.Backward(tx), reversed(order)
			}
			var given elements
			for e := range all {
				if slices.Contains(given, e) || !slices.Contains(order, e) || !slices.Contains(want, e) {
					t.Fatalf("after %d elements it is given one again, or one that it has removed or added", len(given))
				}
				given = append(given, e)
				change(tx, 3)
			}
			isTouched := func(e *Element[int]) bool { return touched[e] }
			if !slices.Equal(slices.DeleteFunc(given, isTouched), slices.DeleteFunc(want, isTouched)) {
				t.Fatal("it is not given those that it left alone, in order")
			}
		})
	})
}

func listOf(n int) (*List[int], elements) {
	l, all := new(List[int]), make(elements, n)
	run(func(tx *mcas.Tx) {
		for i := range all {
			all[i] = l.PushBack(tx, i)
		}
	})
	return l, all
}

func TestListLoopEndsAtAClear(t *testing.T) {
	l, _ := listOf(3)
	run(func(tx *mcas.Tx) {
		for e := range l.All(tx) {
			if e.Value() != 0 {
				t.Fatalf("it is given %d", e.Value())
			}
			l.Clear(tx)
			l.PushBack(tx, 9)
		}
	})
}

// work returns how many variables the run has named, and how often it has read those that it did not make.
func work(tx *mcas.Tx) (variables, reads int) {
	entries := handle(tx).Log().Entries()
	for _, e := range entries {
		reads += int(e.Reads)
	}
	return len(entries), reads
}

func TestInsertionsAtOneSpotTakeConstantWork(t *testing.T) {
	const most = 5 // the element, its neighbours, a stripe and the way to it
	n := testutil.Scale(100_000)
	l, ends := listOf(2)
	latest := ends[0]
	for i := range n {
		run(func(tx *mcas.Tx) {
			if i%2 == 0 { // each goes between the last two
				latest = l.InsertAfter(tx, i, latest)
			} else {
				latest = l.InsertBefore(tx, i, latest)
			}
			if variables, reads := work(tx); variables > most || reads > most {
				t.Fatalf("insertion %d names %d variables, and reads %d times", i, variables, reads)
			}
		})
	}
	var got, want []int
	for i := 1; i < n; i += 2 {
		want = append(want, i)
	}
	for i := n - 2; i >= 0; i -= 2 {
		want = append(want, i)
	}
	err := mcas.View(func(tx *mcas.Tx) error {
		got = got[:0]
		for e := range l.All(tx) {
			got = append(got, e.Value())
		}
		return nil
	})
	if err != nil || do(l.Len) != n+2 || !slices.Equal(got[1:n+1], want) {
		t.Errorf("error %v, or the %d elements are out of order", err, len(got))
	}
}

func TestLoopsThatChangeTheListTakeLinearWork(t *testing.T) {
	const n = 1000
	for name, change := range map[string]func(*mcas.Tx, *List[int], *Element[int]){
		"inserts on both sides": func(tx *mcas.Tx, l *List[int], e *Element[int]) { l.InsertBefore(tx, 0, e); l.InsertAfter(tx, 0, e) },
		"moves it to the front": func(tx *mcas.Tx, l *List[int], e *Element[int]) { l.MoveToFront(tx, e) },
		"moves it to the back":  func(tx *mcas.Tx, l *List[int], e *Element[int]) { l.MoveToBack(tx, e) },
		"removes it":            func(tx *mcas.Tx, l *List[int], e *Element[int]) { l.Remove(tx, e) },
	} {
		for _, loop := range []func(*List[int], *mcas.Tx) iter.Seq[*Element[int]]{(*List[int]).All, (*List[int]).Backward} {
			l, _ := listOf(n)
			run(func(tx *mcas.Tx) {
				given := 0
				for e := range loop(l, tx) {
					if given++; given > n {
						break
					}
					change(tx, l, e)
				}
				if _, reads := work(tx); given != n || reads > 20*n {
					t.Errorf("a loop that %s is given %d of %d elements, in %d reads", name, given, n, reads)
				}
			})
		}
	}
}

func TestListLenReadsFew(t *testing.T) {
	l, all := listOf(100)
	run(func(tx *mcas.Tx) { l.Remove(tx, all[0]); l.Remove(tx, all[99]); l.MoveToFront(tx, all[50]) })
	run(func(tx *mcas.Tx) {
		n := l.Len(tx)
		if variables, _ := work(tx); n != 98 || variables > 3 {
			t.Errorf("it finds %d elements in %d variables", n, variables)
		}
	})
}

func TestListChangesConflictOnlyNearby(t *testing.T) {
	needOrdinaryTuning(t)
	l, all := listOf(100)
	moveFar := func(tx *mcas.Tx) { l.MoveAfter(tx, l.Prev(tx, all[80]), all[80]) }
	for name, use := range map[string]func(*mcas.Tx){
		"Len":         func(tx *mcas.Tx) { l.Len(tx) },
		"MoveBefore":  func(tx *mcas.Tx) { l.MoveBefore(tx, all[20], all[10]) },
		"InsertAfter": func(tx *mcas.Tx) { l.InsertAfter(tx, 0, all[30]) },
		"a short loop": func(tx *mcas.Tx) {
			firstOf(l.All(tx))
			firstOf(l.Backward(tx))
		},
	} {
		if conflicts(use, moveFar) {
			t.Errorf("%s conflicts with a move far away", name)
		}
	}
	count := 0
	for range 1000 {
		if conflicts(func(tx *mcas.Tx) { l.InsertAfter(tx, 0, all[30]) }, func(tx *mcas.Tx) { l.InsertAfter(tx, 0, all[60]) }) {
			count++
		}
	}
	if count > 400 {
		t.Errorf("%d of a thousand insertions conflict with one far away", count)
	}
}

func TestClearedElementKeepsNoOther(t *testing.T) {
	var l List[*testutil.Blob]
	var kept *Element[*testutil.Blob]
	testutil.Freed(t, "a cleared list", func(blob *testutil.Blob) {
		run(func(tx *mcas.Tx) {
			l.PushBack(tx, blob)
			kept = l.PushBack(tx, nil)
			l.PushBack(tx, blob)
		})
		run(l.Clear)
	})
	runtime.KeepAlive(kept)
}
