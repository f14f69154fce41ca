// Package edits changes what Get returned.
package edits

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
	"user/bank"
)

func elements(tx *mcas.Tx, v *mcas.Var[[]int], table *mcas.Var[map[string]int]) {
	v.Get(tx)[0] = 1 // want "^an assignment in a transaction's body: it changes memory .*change a copy"
	s, m := v.Get(tx), table.Get(tx)
	s[0]++                         // want "^an assignment"
	s[1:][0] += 2                  // want "^an assignment"
	slices.Clip(s)[0] = 3          // want "^an assignment"
	m["a"] = 1                     // want "^an assignment"
	m["a"]++                       // want "^an assignment"
	delete(m, "a")                 // want "^delete"
	clear(s)                       // want "^clear"
	copy(s, []int{1})              // want "^copy"
	slices.Sort(s)                 // want "^slices.Sort"
	_ = slices.Delete(s, 0, 1)     // want "^slices.Delete"
	sort.Slice(s, nil)             // want "^sort.Slice"
	sort.Sort(sort.IntSlice(s))    // want "^sort.Sort"
	maps.Copy(m, map[string]int{}) // want "^maps.Copy"
	for i := range s {
		s[i] = 0 // want "^an assignment"
	}
}

func appends(tx *mcas.Tx, v *mcas.Var[[]int]) {
	s := v.Get(tx)
	_ = append(s, 1)                  // want "^append in a transaction's body: .*slices.Clip"
	_ = append(s[:0], 1)              // want "^append"
	_ = append(slices.Clip(s)[:1], 1) // want "^append"
	_ = slices.Insert(s, 0, 1)        // want "^slices.Insert"
	changed := false
	for i := range 3 {
		if !changed {
			s, changed = append(s, i), true // want "^append"
		}
	}
	v.Modify(tx, func(s []int) []int {
		return append(s, 1) // want "^append"
	})
}

func someWays(tx *mcas.Tx, v *mcas.Var[[]int], table *mcas.Var[map[string]int]) {
	m := table.Get(tx)
	if m == nil {
		m = map[string]int{}
	}
	m["a"] = 1 // want "^an assignment"

	s := v.Get(tx)
	s[0] = 1 // want "^an assignment"
	old := s
	s = slices.Clone(s)
	s[0] = 2
	old[0] = 3 // want "^an assignment"
}

type order struct {
	count int
	items []int
	tags  map[string][]int
	next  *order
}

func (o *order) add(item int) { o.items = append(o.items, item) }

func (o *order) size() int { return len(o.items) }

func (o *order) shallow() *order { c := *o; return &c }

func deep(tx *mcas.Tx, value *mcas.Var[order], pointer *mcas.Var[*order]) {
	o := value.Get(tx)
	o.count++
	o.size()
	o.items[0] = 1 // want "^an assignment"
	o.add(1)       // want "^edits.order.add, .* reaches append"

	p := pointer.Get(tx)
	fmt.Println(p)
	c := *p
	c.count++
	c.items = append(c.items, 1) // want "^append"
	p.shallow().items[0] = 1     // want "^an assignment"
	tags := maps.Clone(p.tags)
	tags["a"] = append(tags["a"], 1) // want "^append"
	for _, list := range p.tags {
		list[0] = 1 // want "^an assignment"
	}
	for ; p != nil; p = p.next {
		p.count++ // want "^an assignment"
	}
}

func collections(tx *mcas.Tx, m *collection.Map[int, []int], q *collection.Queue[*order], l *collection.List[[]int], v *mcas.Var[[]int]) error {
	s, _ := m.Get(tx, 1)
	m.Set(tx, 1, append(s, 1)) // want "^append"
	for _, list := range m.All(tx) {
		list[0] = 1 // want "^an assignment"
		s[0] = 1    // want "^an assignment"
	}
	if o, ok := q.Pop(tx); ok {
		o.count++ // want "^an assignment"
	}
	l.Front(tx).Value()[0] = 1 // want "^an assignment"
	ready, err := v.Await(tx, func(s []int) bool { return len(s) > 0 })
	ready[0] = 1 // want "^an assignment"
	return err
}

func zero(tx *mcas.Tx, s []int) { s[0] = 0 }

func with(tx *mcas.Tx, v *mcas.Var[[]int], f func([]int)) { f(v.Get(tx)) }

func helpers(tx *mcas.Tx, v *mcas.Var[[]int], names *mcas.Var[[]string]) error {
	bank.Names(tx, names)[0] = "" // want "^an assignment"
	bank.Zero(v.Get(tx))          // want "^bank.Zero, .* reaches an assignment"
	with(tx, v, func(s []int) {
		s[0] = 1 // want "^an assignment"
	})
	zero(tx, v.Get(tx)) // want "^edits.zero, "
	s := v.Get(tx)
	return tx.OrElse(func(*mcas.Tx) error {
		s[0] = 1 // want "^an assignment"
		return nil
	})
}

func generic[S ~[]E, E any](tx *mcas.Tx, v *mcas.Var[S], e E) {
	v.Get(tx)[0] = e // want "^an assignment"
}

func inALoop(tx *mcas.Tx, v *mcas.Var[[]int], q *collection.Queue[int]) {
	s := v.Get(tx)
	for n := range q.All(tx) {
		s = append(s, n) // want "^append"
	}
}

func shallowCopy(tx *mcas.Tx, v *mcas.Var[[]*order]) {
	all := make([]*order, len(v.Get(tx)))
	copy(all, v.Get(tx))
	all[0].count++ // want "^an assignment"
	all[0] = all[0].shallow()
	all[0].count++
}

func library(tx *mcas.Tx, v *mcas.Var[[]*order], table *mcas.Var[map[int][]int]) {
	s := v.Get(tx)
	for _, o := range slices.Backward(s) {
		o.count++ // want "^an assignment"
	}
	for list := range maps.Values(table.Get(tx)) {
		list[0] = 1 // want "^an assignment"
	}
	for o := range slices.Values([]*order{s[0].shallow()}) {
		o.count++
	}
	_ = append(slices.Grow(s, 1), nil) // want "^slices.Grow"
	_ = append(slices.Grow(slices.Clip(s), 1), nil)
	rand.Shuffle(len(s), func(i, j int) {
		s[i] = s[j] // want "^an assignment"
	})
}

func notNil(tx *mcas.Tx, v *mcas.Var[[]int]) {
	if s := v.Get(tx); s != nil {
		s[0] = 1 // want "^an assignment"
	}
}
