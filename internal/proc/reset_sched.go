//go:build lmcas_sched

package proc

import "github.com/lmcas/lmcas/internal/sched"

func init() {
	// A run has few threads, and they claim the lowest ids.
	sched.OnStart(func() { clear(claims[Pinnable : Pinnable+8]) })
}
