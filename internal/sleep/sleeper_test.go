package sleep

import "testing"

// A waker may have loaded the list before the sleeper was dropped from it.
func TestSleeperThatHasLeftIsNotSignalled(t *testing.T) {
	for _, ready := range []func() bool{nil, func() bool { return true }} {
		var l List
		left, asleep := New(NewTicket(), nil), New(NewTicket(), nil)
		l.Join(left, ready)
		l.Join(asleep, ready)
		left.Leave()
		l.Wake()
		if len(left.signal) != 0 || len(asleep.signal) != 1 {
			t.Errorf("%d signals for the one that left, and %d for the other", len(left.signal), len(asleep.signal))
		}
	}
}
