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
		if s.check(); !lmcas.ReadStats().Restartable {
			t.Error("the path has been turned off")
		}
	}
}
