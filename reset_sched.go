//go:build lmcas_sched

package lmcas

import (
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/sched"
)

// A run has few threads, which take the lowest ids of either kind. Its escaped
// values are few too; clearing all of either table would cost more than the run.
func init() {
	sched.OnStart(func() {
		clear(groups[:groupCount.Load()])
		groupCount.Add(-groupCount.Load())
		for _, first := range []int{0, proc.Pinnable} {
			clear(ownGroups[first : first+8])
			clear(helpers[first : first+8])
		}
		slots, retired = hazard.Slots{}, hazard.List[*group]{}
		for n := range uint64(8) {
			for i := escapeStart(n<<globalBits | globalMark); escapes[i].Load() != 0; i = (i + 1) % escapeSize {
				escapes[i].Store(0)
			}
		}
	})
}
