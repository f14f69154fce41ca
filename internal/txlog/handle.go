package txlog

import "github.com/lmcas/lmcas/internal/race"

// A Handle is a body's way to the log, for one run. The zero Handle is closed.
type Handle struct{ log *Log }

// Open leads h to l.
func (h *Handle) Open(l *Log) { h.log = l }

// Close follows the run.
func (h *Handle) Close() { h.log = nil }

// Log panics unless h is open.
func (h *Handle) Log() *Log {
	if h == nil {
		panic("mcas: nil Tx")
	}
	if h.log == nil {
		panic("mcas: Tx used after its body returned")
	}
	if race.Enabled {
		race.Write(h) // every use counts, whatever the detector sees of the log
	}
	return h.log
}
