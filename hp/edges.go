package hp

import (
	"github.com/lmcas/lmcas/internal/hazard"
	"github.com/lmcas/lmcas/internal/race"
)

// The race detector is told one thing: an object's retirement, and the end of
// each protection of it, come before its callback.

// edgeKeys stand in for the objects. An object's own address will not do: an
// atomic store to its first field would wipe out what was released there.
var edgeKeys [1 << 12]uint64

func edgeKey(a hazard.Address) *uint64 { return &edgeKeys[a.Hash()>>(64-12)] }

// releaseProtected comes before the slot's owner changes it.
func releaseProtected(slot *hazard.Slot) {
	race.Disable()
	a := slot.Load()
	race.Enable()
	if a > hazard.Nothing {
		race.Release(edgeKey(a))
	}
}

// setForRace is how a -race build changes a slot.
func setForRace(slot *hazard.Slot, a hazard.Address) {
	releaseProtected(slot)
	race.Disable()
	slot.Publish(a)
	race.Enable()
}
