package silent

import (
	"encoding/json"
	"maps"
	"slices"
	"sort"

	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
	"user/bank"
)

func copies(tx *mcas.Tx, v *mcas.Var[[]int], table *mcas.Var[map[int]int], array *mcas.Var[[4]int], text *mcas.Var[string]) {
	s := v.Get(tx)
	_ = append(slices.Clip(s), 1)
	_ = append(s[:len(s):len(s)], 1)
	_ = append(slices.Clip(s)[1:], 1)
	_ = slices.Insert(slices.Clip(s), 0, 1)
	append(slices.Clip(s), 1)[0] = 1
	append(s[:0:0], s...)[0] = 1
	append([]int(nil), s...)[0] = 1
	slices.Concat(s, s)[0] = 1
	bank.Zero(slices.Clone(s))
	made := make([]int, len(s))
	copy(made, s)
	sort.Ints(made)
	{
		s := slices.Clone(s)
		s[0] = 1
	}
	s = slices.Clip(s)
	for i := range 3 {
		s = append(s, i)
	}
	m := maps.Clone(table.Get(tx))
	maps.Copy(m, table.Get(tx))
	m[1]++
	a := array.Get(tx)
	a[0]++
	slices.Sort(a[:])
	[]byte(text.Get(tx))[0] = 1
	v.Modify(tx, func(s []int) []int { return append(slices.Clip(s), 1) })
	v.Modify(tx, slices.Clone[[]int])[0] = 1
}

func reassigned(tx *mcas.Tx, v *mcas.Var[[]int], m *collection.Map[int, int]) {
	s := v.Get(tx)
	set := func(i int) { s[i] = 1 }
	s = slices.Clone(s)
	set(0)
	for key := range m.All(tx) {
		s[key] = 1
		s = append(s, key)
	}
	s[0] = 1

	t := v.Get(tx)
	detach := func() { t = slices.Clone(t) }
	detach()
	t[0] = 1

	v.Set(tx, slices.Clone(v.Get(tx)))
	v.Get(tx)[0] = 1
}

func atTheFirstChange(tx *mcas.Tx, v *mcas.Var[[]int], m *collection.Map[int, int]) {
	s, copied := v.Get(tx), false
	for i := range s {
		if !copied {
			s, copied = slices.Clone(s), true
		}
		s[i] = 0
	}
	t, cloned := v.Get(tx), false
	for key := range m.All(tx) {
		if !cloned {
			t, cloned = slices.Clone(t), true
		}
		t[key] = 0
	}
}

type state struct {
	count int
	items []int
	inner struct{ tags map[int]int }
}

func (s *state) detach() { s.items = slices.Clone(s.items) }

func (s state) clone() state {
	s.items = slices.Clone(s.items)
	s.inner.tags = maps.Clone(s.inner.tags)
	return s
}

func (s *state) copy() *state {
	c := *s
	c.detach()
	c.inner.tags = maps.Clone(c.inner.tags)
	return &c
}

func (s state) with(item int) state {
	s.count++
	s.items = append(slices.Clip(s.items), item)
	return s
}

func (s *state) add(item int) {
	s.detach()
	s.items = append(s.items, item)
}

func structs(tx *mcas.Tx, value *mcas.Var[state], pointer *mcas.Var[*state], list *mcas.Var[[]state]) {
	a := value.Get(tx)
	a.count++
	a.items = slices.Clone(a.items)
	a.items[0] = 1
	b := value.Get(tx)
	b.detach()
	b.items[0] = 1
	c := value.Get(tx).clone()
	c.items[0], c.inner.tags[0] = 1, 1
	d := pointer.Get(tx).copy()
	d.count, d.items[0], d.inner.tags[0] = 1, 1, 1
	e := *pointer.Get(tx)
	e.count++
	e.add(1)
	f := value.Get(tx)
	json.Unmarshal(nil, &f.items)
	f.items[0] = 1
	value.Set(tx, value.Get(tx).with(1))
	for _, s := range list.Get(tx) {
		s.count++
	}
	all := slices.Clone(list.Get(tx))
	all[0].count++
	for i := range all {
		all[i].items = slices.Clone(all[i].items)
	}
	all[0].items[0] = 1
}

func edit(tx *mcas.Tx, v *mcas.Var[state], f func(*state)) {
	s := value(tx, v).clone()
	f(&s)
	v.Set(tx, s)
}

func value(tx *mcas.Tx, v *mcas.Var[state]) state { return v.Get(tx) }

func grow(tx *mcas.Tx, v *mcas.Var[[]int], f func([]int) []int) { v.Set(tx, f(slices.Clip(v.Get(tx)))) }

func callbacks(tx *mcas.Tx, v *mcas.Var[state], list *mcas.Var[[]int]) {
	edit(tx, v, func(s *state) { s.items[0] = 1 })
	grow(tx, list, func(s []int) []int { return append(s, 1) })
}

func gathering(tx *mcas.Tx, m *collection.Map[int, []int], accounts *mcas.Var[[]*bank.Account], out *[][]int) {
	byLength := map[int][][]int{}
	for _, s := range m.All(tx) {
		byLength[len(s)] = append(byLength[len(s)], s)
		*out = append(*out, s)
	}
	for _, a := range accounts.Get(tx) {
		a.Balance.Set(tx, 1)
		a.DebitIn(tx, 1)
	}
	sorted := slices.Clone(accounts.Get(tx))
	sorted[0], sorted[1] = sorted[1], sorted[0]
	taken, _ := m.Get(tx, 1)
	tx.OnCommit(func() { taken[0] = 1 })
}

func afterwards(q *collection.Queue[*state]) {
	var job *state
	mcas.Atomically(func(tx *mcas.Tx) (err error) {
		job, err = q.Take(tx)
		return err
	})
	job.count++
}

func cloneOf(m map[int]int) map[int]int {
	if m == nil {
		return m
	}
	return maps.Clone(m)
}

func copiesUnlessNil(tx *mcas.Tx, table *mcas.Var[map[int]int], v *mcas.Var[[]int]) {
	delete(cloneOf(table.Get(tx)), 1)
	s := v.Get(tx)
	if s != nil {
		s = slices.Clone(s)
	}
	v.Set(tx, append(s, 1))
}

func scratch(tx *mcas.Tx) {
	var pending collection.Queue[*state]
	pending.Push(tx, new(state))
	for s := range pending.All(tx) {
		s.count++
	}
	nearest := collection.NewHeap(func(a, b *state) int { return a.count - b.count })
	nearest.Push(tx, new(state))
	s, _ := nearest.Pop(tx)
	s.count++
	mcas.NewVar([]int{0}).Get(tx)[0] = 1
}
