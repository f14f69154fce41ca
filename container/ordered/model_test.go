package ordered_test

import (
	"cmp"
	"flag"
	"fmt"
	"iter"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/lmcas/lmcas/container/ordered"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/mcas"
)

// TestMain makes every run the same, unless -rapid.seed says otherwise.
func TestMain(m *testing.M) {
	must(flag.Set("rapid.seed", "1"))
	if race.Enabled {
		must(flag.Set("rapid.checks", "15"))
	}
	m.Run()
}

// A pair is an entry, by the numbers that stand for its key and value.
type pair struct{ key, value int }

// A model is sorted.
type model []pair

func (m model) search(key int) (int, bool) {
	return slices.BinarySearchFunc(m, key, func(p pair, key int) int { return cmp.Compare(p.key, key) })
}

func (m *model) set(key, value int) {
	if at, found := m.search(key); found {
		(*m)[at].value = value
	} else {
		*m = slices.Insert(*m, at, pair{key, value})
	}
}

func (m *model) remove(key int) (found bool) {
	at, found := m.search(key)
	if found {
		*m = slices.Delete(*m, at, at+1)
	}
	return found
}

// next returns the first entry from key on, going by step, or none.
func (m model) next(key, step int) []pair {
	at, found := m.search(key)
	if !found && step < 0 {
		at--
	}
	if at < 0 || at == len(m) {
		return nil
	}
	return []pair{m[at]}
}

// A face is either of a map's.
type face[K, V any] struct {
	get                      func(K) (V, bool)
	set                      func(K, V)
	remove                   func(K) bool
	min, max, popMin, popMax func() (K, V, bool)
	ceiling, floor           func(K) (K, V, bool)
	all, backward            iter.Seq2[K, V]
	from, backwardFrom       func(K) iter.Seq2[K, V]
	between                  func(from, to K) iter.Seq2[K, V]
	len                      func() int
	clear                    func()
}

func direct[K, V any](m *ordered.Map[K, V]) face[K, V] {
	remove := func(key K) bool { _, loaded := m.LoadAndDelete(key); return loaded }
	return face[K, V]{m.Load, m.Store, remove, m.Min, m.Max, m.PopMin, m.PopMax, m.Ceiling, m.Floor,
		m.All(), m.Backward(), m.From, m.BackwardFrom, m.Range, m.Len, m.Clear}
}

func logged[K, V any](m *ordered.Map[K, V], tx *mcas.Tx) face[K, V] {
	c := m.Collection()
	return face[K, V]{
		get:          func(key K) (V, bool) { return c.Get(tx, key) },
		set:          func(key K, value V) { c.Set(tx, key, value) },
		remove:       func(key K) bool { return c.Delete(tx, key) },
		min:          func() (K, V, bool) { return c.Min(tx) },
		max:          func() (K, V, bool) { return c.Max(tx) },
		popMin:       func() (K, V, bool) { return c.PopMin(tx) },
		popMax:       func() (K, V, bool) { return c.PopMax(tx) },
		ceiling:      func(key K) (K, V, bool) { return c.Ceiling(tx, key) },
		floor:        func(key K) (K, V, bool) { return c.Floor(tx, key) },
		all:          c.All(tx),
		backward:     c.Backward(tx),
		from:         func(key K) iter.Seq2[K, V] { return c.From(tx, key) },
		backwardFrom: func(key K) iter.Seq2[K, V] { return c.BackwardFrom(tx, key) },
		between:      func(from, to K) iter.Seq2[K, V] { return c.Range(tx, from, to) },
		len:          func() int { return c.Len(tx) },
		clear:        func() { c.Clear(tx) },
	}
}

// A trial compares one map with the model.
type trial[K, V any] struct {
	*rapid.T
	coding[K, V]
	model  model
	writes int
}

// A coding turns numbers into keys of the same order, and into values.
type coding[K, V any] struct {
	key    func(int) K
	value  func(int) V
	decode func(K, V) pair
}

const (
	mostKey = 4000
	beyond  = 1 << 20
)

func (t *trial[K, V]) expect(what string, want []pair) func(K, V, bool) {
	return func(key K, value V, ok bool) {
		if ok != (want != nil) || ok && t.decode(key, value) != want[0] {
			t.Fatalf("%s gives %v, %v, %v; want %v", what, key, value, ok, want)
		}
	}
}

func (t *trial[K, V]) set(f face[K, V], key int) {
	t.writes++
	f.set(t.key(key), t.value(t.writes))
	t.model.set(key, t.writes)
}

func (t *trial[K, V]) remove(f face[K, V], key int) {
	if got, want := f.remove(t.key(key)), t.model.remove(key); got != want {
		t.Fatalf("removing %d gives %v", key, got)
	}
}

func (t *trial[K, V]) pop(pop func() (K, V, bool), step int) {
	want := t.model.next(-step*beyond, step)
	t.expect("a pop", want)(pop())
	if want != nil {
		t.model.remove(want[0].key)
	}
}

// loop follows an iterator, while it writes near the keys that it is given.
func (t *trial[K, V]) loop(f face[K, V], all iter.Seq2[K, V], from, limit, step int) {
	write, offset := rapid.IntRange(0, 5).Draw(t.T, "write"), rapid.IntRange(-30, 30).Draw(t.T, "offset")
	next := func() []pair {
		if want := t.model.next(from, step); want != nil && want[0].key < limit {
			return want
		}
		return nil
	}
	yields := 0
	for key, value := range all {
		want := next()
		t.expect("a loop", want)(key, value, true)
		from = want[0].key + step
		switch near := min(max(want[0].key+offset, 0), mostKey); {
		case write == 0:
			t.set(f, near)
		case write == 1:
			t.remove(f, near)
		case write == 2 && yields == 40+offset:
			f.clear()
			t.model = nil
			t.set(f, near)
		}
		if yields++; yields == 300 {
			return
		}
	}
	if want := next(); want != nil {
		t.Fatalf("a loop ends before %v", want)
	}
}

var actions = []string{"set", "set", "set", "remove", "remove", "pop", "look", "all", "backward", "from", "backwardFrom", "range"}

func (t *trial[K, V]) act(f face[K, V]) {
	key := rapid.IntRange(0, mostKey).Draw(t.T, "key")
	count := rapid.SampledFrom([]int{1, 30, 300, 2000}).Draw(t.T, "count")
	stride := rapid.SampledFrom([]int{1, 2, 1237, mostKey - 1}).Draw(t.T, "stride")
	switch rapid.SampledFrom(actions).Draw(t.T, "action") {
	case "set":
		for i := range count {
			t.set(f, (key+i*stride)%mostKey)
		}
	case "remove":
		for i := range count {
			t.remove(f, (key+i*stride)%mostKey)
		}
	case "pop":
		for range count / 4 {
			t.pop(f.popMin, 1)
			t.pop(f.popMax, -1)
		}
	case "look":
		for key := range min(count, 300) {
			t.look(f, key*stride%mostKey)
		}
	case "all":
		t.loop(f, f.all, -beyond, beyond, 1)
	case "backward":
		t.loop(f, f.backward, beyond, beyond, -1)
	case "from":
		t.loop(f, f.from(t.key(key)), key, beyond, 1)
	case "backwardFrom":
		t.loop(f, f.backwardFrom(t.key(key)), key, beyond, -1)
	case "range":
		to := max(key+count-20, 0)
		t.loop(f, f.between(t.key(key), t.key(to)), key, to, 1)
	}
	t.look(f, key)
}

func (t *trial[K, V]) look(f face[K, V], key int) {
	var want []pair
	if at, found := t.model.search(key); found {
		want = t.model[at:]
	}
	value, ok := f.get(t.key(key))
	t.expect("a lookup", want)(t.key(key), value, ok)
	t.expect("Min", t.model.next(-beyond, 1))(f.min())
	t.expect("Max", t.model.next(beyond, -1))(f.max())
	t.expect("Ceiling", t.model.next(key, 1))(f.ceiling(t.key(key)))
	t.expect("Floor", t.model.next(key, -1))(f.floor(t.key(key)))
	if n := f.len(); n != len(t.model) {
		t.Fatalf("Len is %d, not %d", n, len(t.model))
	}
}

// branch acts, perhaps in further branches, and then keeps or abandons all of that.
func (t *trial[K, V]) branch(m *ordered.Map[K, V], tx *mcas.Tx, depth int) error {
	before := slices.Clone(t.model)
	for range rapid.IntRange(1, 3).Draw(t.T, "actions") {
		if depth < 2 && rapid.IntRange(0, 3).Draw(t.T, "branches") == 0 {
			_ = tx.OrElse(func(tx *mcas.Tx) error { return t.branch(m, tx, depth+1) }) // which has put the model back
		} else {
			t.act(logged(m, tx))
		}
	}
	if rapid.IntRange(0, 3).Draw(t.T, "abandons") == 0 {
		t.model = before
		return errAbandon
	}
	return nil
}

func againstModel[K, V any](newMap func() *ordered.Map[K, V], c coding[K, V]) func(*testing.T) {
	return rapid.MakeCheck(func(rt *rapid.T) {
		m, t := newMap(), &trial[K, V]{T: rt, coding: c}
		for range rapid.IntRange(1, 20).Draw(rt, "steps") {
			if rapid.Bool().Draw(rt, "direct") {
				t.act(direct(m))
			} else {
				_ = mcas.Atomically(func(tx *mcas.Tx) error { return t.branch(m, tx, 0) }) // as in branch
			}
			view(func(tx *mcas.Tx) {
				var got model
				for key, value := range m.Collection().All(tx) {
					got = append(got, t.decode(key, value))
				}
				t.look(logged(m, tx), mostKey/2)
				if !slices.Equal(got, t.model) {
					t.Fatalf("the map is %v, not %v", got, t.model)
				}
			})
		}
	})
}

func TestAgainstASortedSlice(t *testing.T) {
	same, boxed := func(n int) int { return n }, func(n int) any { return n }
	t.Run("integers", againstModel(ordered.New[int, int], coding[int, int]{
		func(n int) int { return n - 100 }, same, func(key, value int) pair { return pair{key + 100, value} },
	}))
	t.Run("strings", againstModel(ordered.New[string, any], coding[string, any]{
		func(n int) string { return fmt.Sprintf("%c%c", 'A'+n/64, 'A'+n%64) },
		boxed,
		func(key string, value any) pair {
			digits := []rune(key)
			return pair{int((digits[0]-'A')*64 + digits[1] - 'A'), value.(int)}
		},
	}))
	t.Run("large, in reverse", againstModel(
		func() *ordered.Map[large, any] {
			return ordered.NewFunc[large, any](func(a, b large) int { return b[11] - a[11] })
		},
		coding[large, any]{func(n int) large { return large{11: -n} }, boxed, func(key large, value any) pair { return pair{-key[11], value.(int)} }},
	))
}
