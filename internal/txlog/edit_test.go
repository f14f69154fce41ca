package txlog

import (
	"testing"

	"github.com/lmcas/lmcas/internal/cell"
)

// The shortcut must be a Get and a Set, whatever the run has done before.
func TestEditAgreesWithGetAndSet(t *testing.T) {
	for name, c := range map[string]struct {
		before func(*Handle, *cell.Var[int])
		want   int
		reads  uint64
	}{
		"nothing": {func(*Handle, *cell.Var[int]) {}, 11, 1},
		"Get":     {func(h *Handle, v *cell.Var[int]) { Get(h, v) }, 11, 2},
		"Set":     {func(h *Handle, v *cell.Var[int]) { Set(h, v, 20) }, 21, 0},
		"Edit":    {func(h *Handle, v *cell.Var[int]) { *Edit(h, v)++ }, 12, 2},
		"an Edit that is undone": {func(h *Handle, v *cell.Var[int]) {
			branch := h.Log().BeginBranch()
			*Edit(h, v)++
			h.Log().EndBranch(branch, false)
		}, 11, 2},
		"many reads": {func(h *Handle, _ *cell.Var[int]) {
			for range linearEntries {
				Get(h, cell.New(0))
			}
		}, 11, 1},
	} {
		v := cell.New(10)
		var reads uint64
		Run(func(h *Handle) {
			c.before(h, v)
			*Edit(h, v)++
			reads = h.Log().Entries()[h.Log().Position(&v.Cell)].Reads
		})
		if cell.Load(v) != c.want || reads != c.reads {
			t.Errorf("after %s, it leaves %d, and counts %d reads", name, cell.Load(v), reads)
		}
	}
}

func TestEditSeesOneInstant(t *testing.T) {
	for name, rereads := range map[string]bool{"another variable": false, "the same": true} {
		a, b, runs := cell.New(0), cell.New(0), 0
		if rereads {
			b = a
		}
		Run(func(h *Handle) {
			runs++
			first := Get(h, a)
			if runs == 1 {
				cell.Store(a, 1)
				cell.Store(b, 1)
			}
			if second := *Edit(h, b); second != first {
				t.Errorf("it reads %d, and then edits %d in %s", first, second, name)
			}
		})
	}
}
