//go:build !lmcas_sched

package deque

// blockSlots is as many as one word has the states of.
const blockSlots = 32
