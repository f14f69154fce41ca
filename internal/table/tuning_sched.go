//go:build lmcas_sched

package table

// Under the test scheduler, a table splits at its second key, and merges when that has gone.
const (
	slotCount           = 1
	largestInSlot       = 48
	leastLoad, mostLoad = 3, 4
	lookEvery           = 1
	dryBuckets          = 0
	dryLookEvery        = 1
	mostBatches         = 4
	batchSteps          = 1
	stripeCount         = 2
	stripedFrom         = 3
	crowdedBuckets      = 2
	patientLosses       = 1
	longChain           = 2
	longGap             = 2
)
