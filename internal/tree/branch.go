package tree

import (
	"slices"
	"sync/atomic"
	"unsafe" // a child is a leaf or a branch, which the height tells

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/machine"
)

// A branch is the value of a branch's variable. What its slices hold never changes. One
// that has left the tree keeps its last value, and so every hint leads to some leaf.
type branch[K any] struct {
	bounds   []K // bounds[i] is the low one of children[i+1]
	children []unsafe.Pointer
	height   int // 0 if the children are leaves
}

// newBranch returns a child that holds b. It may have the oldest stamp, since runs read
// branches only along a path.
func newBranch[K any](b branch[K]) unsafe.Pointer {
	v := new(cell.Inline[branch[K]])
	v.Init(b)
	return unsafe.Pointer(&v.Var)
}

func (b *branch[K]) child(i int) *cell.Var[branch[K]] { return (*cell.Var[branch[K]])(b.children[i]) }

// choose returns the index of the child that covers a target.
func choose[K any](o *Order[K], bounds []K, to target[K]) int {
	switch to.side {
	case lowEnd:
		return 0
	case highEnd:
		return len(bounds)
	}
	at, passes := 0, to.passes()
	for end := len(bounds); at < end; {
		if middle := (at + end) >> 1; o.compare(bounds[middle], to.key) < passes {
			at = middle + 1
		} else {
			end = middle
		}
	}
	return at
}

// withChild returns b with another child after the i-th.
func withChild[K any](b branch[K], i int, bound K, child unsafe.Pointer) branch[K] {
	if i == len(b.bounds) {
		return extended(b, bound, child)
	}
	b.bounds = slices.Concat(b.bounds[:i], []K{bound}, b.bounds[i:])
	b.children = slices.Concat(b.children[:i+1], []unsafe.Pointer{child}, b.children[i+1:])
	return b
}

// extended is withChild for a last child. Keys that arrive in order add many, so the slices get
// spare room. Whoever first puts a child in that owns the place of its bound too. Nobody
// else looks there unless its run commits.
func extended[K any](b branch[K], bound K, child unsafe.Pointer) branch[K] {
	n := len(b.children)
	hasRoom := cell.InPlace && n < cap(b.children) && n <= cap(b.bounds) // the race detector would report a claim that fails
	if hasRoom && atomic.CompareAndSwapPointer(&b.children[:n+1][n], nil, child) {
		return branch[K]{append(b.bounds, bound), b.children[:n+1], b.height}
	}
	room := min(2*n, mostChildren+1)
	b.bounds = append(append(make([]K, 0, room-1), b.bounds...), bound)
	b.children = append(append(make([]unsafe.Pointer, 0, room), b.children...), child)
	return b
}

// withoutChild returns b without the child after the i-th.
func withoutChild[K any](b branch[K], i int) branch[K] {
	b.bounds = slices.Concat(b.bounds[:i], b.bounds[i+1:])
	b.children = slices.Concat(b.children[:i+1], b.children[i+2:])
	return b
}

func halves[K any](b branch[K]) (lower branch[K], bound K, upper branch[K]) {
	n := len(b.children) / 2
	lower = branch[K]{slices.Clone(b.bounds[:n-1]), slices.Clone(b.children[:n]), b.height}
	upper = branch[K]{slices.Clone(b.bounds[n:]), slices.Clone(b.children[n:]), b.height}
	return lower, b.bounds[n-1], upper
}

func joined[K any](lower branch[K], bound K, upper branch[K]) branch[K] {
	return branch[K]{slices.Concat(lower.bounds, []K{bound}, upper.bounds), slices.Concat(lower.children, upper.children), lower.height}
}

// A row is the leaves of one branch, and which of them a call has come to.
type row struct {
	leaves []unsafe.Pointer
	index  int
}

// hint returns the leaf to which the committed branches lead. It covers the target unless
// they change meanwhile, or the caller's run sees others. If the tree has more than one
// branch, it is deep, and may be too large for the cache.
func hint[K, V, E any](t *typed[K, V, E], g *generation[K], to target[K]) (_ row, deep bool) {
	for v := &g.top; ; deep = true {
		var bounds []K
		var children []unsafe.Pointer
		var height int
		var head cell.Head
		if cell.InPlace {
			var place *branch[K]
			place, head = v.GlanceInline()
			bounds, children, height = cell.Copy(&place.bounds), cell.Copy(&place.children), cell.Copy(&place.height)
		}
		if !v.Cell.Has(head) {
			b := cell.Load(&v.Var)
			bounds, children, height = b.bounds, b.children, b.height
		}
		i := len(bounds)
		switch {
		case !t.order.integers || to.side != onKey:
			i = choose(&t.order, bounds, to)
		case i == 0 || word(bounds[i-1], t.order.flip) <= word(to.key, t.order.flip):
			// Keys that arrive in order go there.
		default:
			if deep && height == 0 {
				fetchSlice(bounds)
				fetchSlice(children)
			}
			i = countWords(bounds, to.key, t.order.flip)
		}
		if height == 0 {
			if i < len(bounds) { // even in a small tree, where another processor may have written it
				fetchLeaf[leaf[K, V, E]](children[i])
			}
			return row{children, i}, deep
		}
		v = (*cell.Inline[branch[K]])(children[i])
	}
}

func fetchSlice[T any](s []T) {
	machine.FetchLines(unsafe.Pointer(unsafe.SliceData(s)), uintptr(len(s))*unsafe.Sizeof(s[0]))
}

// fetchLeaf has a leaf's cache misses overlap. A search would meet them one after another.
func fetchLeaf[L any](v unsafe.Pointer) { machine.FetchLines(v, unsafe.Sizeof(cell.Inline[L]{})) }
