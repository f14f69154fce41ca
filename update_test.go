package lmcas

import (
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/internal/wait"
)

func TestUpdateKeepsTheCallersOrder(t *testing.T) {
	for _, n := range sizes {
		words := shuffled(newWords(n))
		var before, after []uint64
		for i, w := range words {
			w.Store(uint64(i))
			before, after = append(before, uint64(i)), append(after, uint64(3*i+1))
		}
		ok := Update(words, func(v []uint64) bool {
			if !slices.Equal(v, before) || cap(v) != n {
				t.Errorf("%d words: f sees %v with capacity %d", n, v, cap(v))
			}
			copy(v, after)
			return true
		})
		if diff := cmp.Diff(after, Snapshot(nil, words...)); !ok || diff != "" {
			t.Errorf("%d words: returned %v\n%s", n, ok, diff)
		}
	}
}

func TestUpdateThatRefusesOrPanicsChangesNothing(t *testing.T) {
	words, problem := newWords(3), errors.New("problem")
	if Update(words, func(v []uint64) bool { v[0] = 1; return false }) {
		t.Error("a refusal returned true")
	}
	defer func() {
		if got := recover(); got != problem || slices.Max(Snapshot(nil, words...)) != 0 {
			t.Errorf("recovered %v, and the words hold %v", got, Snapshot(nil, words...))
		}
	}()
	Update(words, func(v []uint64) bool { v[1] = 1; panic(problem) })
}

func TestUpdateDiscardsAnAnswerAboutStaleValues(t *testing.T) {
	for _, stale := range []bool{false, true} {
		words := newWords(3)
		got := Update(words, func(v []uint64) bool {
			if v[2] == 0 {
				Update(words[1:], func(v []uint64) bool { v[1] = 1; return true }) // calls nest
				return stale
			}
			return !stale
		})
		if got == stale {
			t.Errorf("the stale answer %v counted", stale)
		}
	}
}

func TestSnapshotAppendsAndAllowsRepeats(t *testing.T) {
	words := newWords(3)
	for i, w := range words {
		w.Store(uint64(10 + i))
	}
	got := Snapshot([]uint64{7}, words[2], words[0], words[2], words[1], words[0])
	if diff := cmp.Diff([]uint64{7, 12, 10, 12, 11, 10}, got); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff([]uint64{11, 11}, Snapshot(nil, words[1], words[1])); diff != "" {
		t.Error(diff)
	}
}

func TestSnapshotsFinishAmongBusyWriters(t *testing.T) {
	words := newWords(1000)
	for id := range 3 {
		i := 0
		testutil.Meanwhile(t, func() {
			i = (i + 7) % len(words)
			Update([]*Uint64{words[i], words[(i+1+id*300)%len(words)]}, func(v []uint64) bool { v[0]++; v[1]--; return true })
		})
	}
	for range testutil.Scale(500) {
		var sum uint64
		for _, v := range Snapshot(nil, words...) {
			sum += v
		}
		if sum != 0 {
			t.Fatalf("a snapshot sums to %d", sum)
		}
	}
}

// Its f does not return until the other has written again, unless that is held back.
func TestSlowUpdateFinishesBesideABusyOne(t *testing.T) {
	if sched.Enabled {
		t.Skip("claims last only a few steps in this build")
	}
	testutil.OneProcessor(t) // so that the other is in mid-call only when it stands back
	words := newWords(3)
	testutil.Meanwhile(t, func() { Update(words, func(v []uint64) bool { v[0]++; return true }) })
	deadline := time.Now().Add(time.Minute) // reports starvation
	for range 10 {
		Update(words, func(v []uint64) bool {
			finished := func() bool { return words[0].Load() != v[0] }
			heldBack := func() bool { return !wait.Quiet() }
			testutil.YieldToRival(finished, heldBack)
			v[2]++
			if time.Now().After(deadline) {
				t.Fatal("it starves")
			}
			return true
		})
	}
	if words[2].Load() != 10 {
		t.Errorf("%d of 10 took effect", words[2].Load())
	}
}

// The outer call's values must be its own, though more calls nest than a processor has buffers.
func TestUpdatesNest(t *testing.T) {
	var nest func(depth uint64)
	nest = func(depth uint64) {
		words := newWords(3)
		Update(words, func(v []uint64) bool {
			v[1] = depth
			if depth < 10 {
				nest(depth + 1)
			}
			return true
		})
		if words[1].Load() != depth {
			t.Errorf("call %d wrote %d", depth, words[1].Load())
		}
	}
	nest(1)
	nest(1)
}

func TestBackoffResets(t *testing.T) {
	var b Backoff
	b.Wait()
	used := b
	b.Reset()
	if b != (Backoff{}) || used == b {
		t.Errorf("from %v to %v", used, b)
	}
}

func TestUpdatesFunctionMayReuseTheSliceOfWords(t *testing.T) {
	for _, n := range sizes {
		mine, others := newWords(n), newWords(n)
		words := slices.Clone(mine)
		Update(words, func(v []uint64) bool {
			copy(words, others)
			for i := range v {
				v[i]++
			}
			return true
		})
		if slices.Contains(Snapshot(nil, mine...), 0) || slices.Contains(Snapshot(nil, others...), 1) {
			t.Errorf("%d words: the wrong ones were written", n)
		}
	}
}

func TestSnapshotThatPanicsLeavesItsBufferAlone(t *testing.T) {
	w, values := newWords(2), []uint64{1, 2, 3}
	p, pointers := new(Pointer[uint64]), []*uint64{&values[0], nil}
	Snapshot(nil, w[0], w[1], w[0]) // so that the processor has a group
	testutil.Panics(t, "lmcas", "nil", func() { Snapshot(values[:0], w[0], nil, w[1]) })
	testutil.Panics(t, "lmcas", "nil", func() { SnapshotPointers(pointers[:0], p, nil) })
	if !slices.Equal(values, []uint64{1, 2, 3}) || pointers[0] == nil {
		t.Errorf("they hold %v and %v", values, pointers)
	}
}
