//go:build lmcas_sched && purego

package proc

import (
	"github.com/lmcas/lmcas/internal/sched"
)

func init() {
	sched.OnStart(func() { clear(claims[:sched.MostThreads]) })
}
