//go:build lmcas_sched

package lmcas

import "github.com/lmcas/lmcas/internal/sched"

// commitFilled is commit that ends in a simulated section, if the test allows one.
//
//go:norace
func (g *group) commitFilled() outcome {
	cpu, restartable := sched.Restartable()
	if !restartable || sectionsOff.Load() {
		return g.commit()
	}
	plain := uint64(cpu) + 1
	if marked, ready := g.markAll(plain); !ready {
		return met + outcome(marked)
	}
	return g.section(plain)
}

// section is the twin of the assembly's, for the test scheduler. The stores need no
// compare, because a helper ends the section before it changes any word.
func (g *group) section(plain uint64) outcome {
	defer sched.EndSection()
	var leave bool
	moved := uint64(sched.BeginSection())+1 != plain // then barriers would miss us
	ok := sched.SectionStep(sched.Load, &g.helped, func() { leave = moved || g.helped.Load() })
	if leave {
		return met + outcome(g.marks)
	}
	ok = ok && sched.SectionStep(sched.Store, &g.status, func() { g.status.Store(succeeded) })
	for i := 0; ok && i < g.marks; i++ {
		r := &g.records[i]
		ok = sched.SectionStep(sched.Store, r.word().first(), func() { r.word().compareAndSwap(r.word().load(), r.value(r.new)) })
	}
	if !ok {
		return restarted
	}
	// Even if helped has been set since: that helper's barrier comes before its look
	// at the word, so it will find our marks gone.
	return swapped
}
