//go:build !lmcas_sched

package cell

const (
	// largestInPlace is the size in bytes above which a value always has a box. A reader
	// has to finish its copy between two writes.
	largestInPlace = 1088

	// deskRoom is the most values that one commit writes in place.
	deskRoom = 128

	// desksEach is how many desks a processor has. It needs another only while a
	// goroutine that was preempted in mid-commit holds one.
	desksEach = 4

	// checkedTries is how many times a commit only checks what it read, before it marks that too.
	checkedTries = 3

	// quickLooks is how many copies may fail before a reader counts as losing.
	quickLooks = 16
)
