//go:build lmcas_sched

package escape

import (
	"github.com/lmcas/lmcas/internal/sched"
)

// A scheduled run's values are few; Clear would cost more than the run.
func init() {
	sched.OnStart(func() {
		for n := range uint32(8) {
			for i := start(Colliding(n)); table[i].Load() != 0; i = (i + 1) % Size {
				table[i].Store(0)
			}
		}
	})
}
