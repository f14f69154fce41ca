//go:build lmcas_sched

package wrrm

import (
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/sched"
)

func init() {
	sched.OnStart(func() {
		lanes = proc.Table[lane]{}
		fences.Store(untried)
	})
}
