//go:build lmcas_sched

package cell

import (
	"github.com/lmcas/lmcas/internal/sched"
)

func init() {
	sched.OnStart(startClock)
	sched.OnStart(func() { // with two, so that a short program can take the shortcut
		clear(offices[:sched.MostThreads])
		offices[0].Store(newOffice(0))
		offices[1].Store(newOffice(1))
	})
}
