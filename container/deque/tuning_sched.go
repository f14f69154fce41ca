//go:build lmcas_sched

package deque

// Under the test scheduler, a third push leaves the first block.
const blockSlots = 4
