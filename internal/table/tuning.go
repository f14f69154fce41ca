//go:build !lmcas_sched

package table

const (
	// slotCount leaves one byte of a word of tags for the depth.
	slotCount = 7

	// largestInSlot is the size in bytes above which an entry goes behind a pointer.
	largestInSlot = 48

	// Four buckets hold from leastLoad to mostLoad keys, on average. The gap keeps a key
	// that comes and goes from resizing anything.
	leastLoad, mostLoad = 8, 17

	// One in lookEvery additions and removals sums a striped count. It then makes up to
	// mostBatches commits of batchSteps splits or merges:
	// four times its share, in commits that the engine takes on its fast path.
	lookEvery   = 64
	mostBatches = 20
	batchSteps  = 7

	// A table that has shrunk below dryBuckets looks more often. The odds that it ends with
	// more than stripedFrom are then one in ten million.
	dryBuckets, dryLookEvery = 1024, 8

	// The count is striped from stripedFrom buckets on, or when the table is crowded.
	stripeCount = 32
	stripedFrom = 64

	// crowdedBuckets is the fewest that a crowded table has.
	crowdedBuckets = 32

	// patientLosses is how often a Judge that MayDawdle loses before its bucket is spread.
	patientLosses = 4

	// A transaction resizes in its own log when it has added longChain links to one
	// bucket, or a loop of its has met longGap empty buckets in a row.
	longChain = 8
	longGap   = 16
)
