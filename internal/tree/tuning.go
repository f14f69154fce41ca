//go:build !lmcas_sched

package tree

const (
	// An entry of more than largestInSlot bytes goes behind a pointer. So a leaf, with
	// its bounds, is always small enough to be kept in place.
	slotCount     = 24
	largestInSlot = 40

	// A leaf of sparse keys or fewer merges with a neighbour, if they have at most
	// mostMerged together. An empty one always does.
	sparse     = slotCount / 4
	mostMerged = slotCount * 3 / 4

	// A leaf's trend moves by one with each key that arrives in order, and halves with any other.
	clearTrend, strongestTrend = 3, 16

	// edgeKeys is the fewest that a split leaves on the side towards which keys are arriving.
	// With only one, a key that came and went would split and merge each time.
	edgeKeys = 2

	// Any branch but the top has from fewestChildren to mostChildren.
	fewestChildren, mostChildren = 16, 64
)
