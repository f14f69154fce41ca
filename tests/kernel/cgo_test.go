//go:build linux && amd64 && !race && !lmcas_sched && !purego && lmcas_cgo

package kernel

import (
	"testing"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/tests/kernel/cthreads"
)

func TestCallsFromCThreads(t *testing.T) {
	if inChild(t) {
		s := onThePath(t)
		s.comeAndGo(2000, cthreads.Run)
		s.check()
		if !lmcas.ReadStats().Restartable {
			t.Error("the path has been turned off")
		}
	}
}

func TestCRegistersOnlySomeThreads(t *testing.T) {
	if !inChild(t, withoutGlibcAreas, cthreads.AreasAtOnePlace) {
		return
	}
	s := onThePath(t)
	cthreads.StopRegistering()
	cthreads.Run(func() {
		if ownArea().takesSections() {
			t.Error("a thread takes sections that the kernel does not know of")
		}
	})
	s.comeAndGo(200, cthreads.Run)
	s.run(helped(100))
	if !lmcas.ReadStats().Restartable {
		t.Error("the threads that have areas have lost the path")
	}
}

func TestCRegistersAreasAtDifferentPlaces(t *testing.T) {
	if inChild(t, withoutGlibcAreas, cthreads.AreasScattered) {
		if restartable() {
			t.Error("one thread's place is taken for every thread's")
		}
		newStress(t).run(helped(20))
	}
}
