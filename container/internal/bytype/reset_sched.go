//go:build lmcas_sched

package bytype

import (
	"github.com/lmcas/lmcas/internal/sched"
)

func init() { sched.OnStart(func() { all.Store(nil) }) }
