package hp

import "time"

// An Option configures [NewDomain].
type Option struct{ apply func(*config) }

// A config is constant once its domain is in use.
type config struct {
	minimum, perHazard int // the threshold
	reserve            int
	maxDelay           time.Duration
	background         bool
	asymmetric         bool // readers do not fence; scans call membarrier
}

// defaults is what a zero Domain uses. The minimum spreads a scan's system call
// thin; two per hazard pointer means that a scan frees at least half of its batch.
var defaults = config{minimum: 128, perHazard: 2, maxDelay: 100 * time.Millisecond}

// WithThreshold has a processor scan once it has retired minimum objects, and
// perHazard more for each of the domain's hazard pointers. The defaults are 128
// and 2. With (1, 0), every Retire scans; with perHazard at least 1, the cost of
// scanning is constant for each object.
//
// It panics if minimum is below 1 or perHazard below 0.
func WithThreshold(minimum, perHazard int) Option {
	if minimum < 1 || perHazard < 0 {
		panic("hp: WithThreshold needs a minimum of at least 1 and a perHazard of at least 0")
	}
	return Option{func(c *config) { c.minimum, c.perHazard = minimum, perHazard }}
}

// WithReserve allocates hazard pointers ahead, so that [Acquire] never allocates
// while at most that many holders are out at once. Each [Cell.Read] in progress counts
// as a holder. It panics if holders is negative.
func WithReserve(holders int) Option {
	if holders < 0 {
		panic("hp: WithReserve needs a count of at least 0")
	}
	return Option{func(c *config) { c.reserve = holders }}
}

// WithMaxDelay sets how long an unprotected object waits for the threshold
// before a timer reclaims it. The default is 100 ms. With 0 there is no timer,
// and such an object waits for later retirements, Reclaim or Close. While a
// retired object stays protected, the timer keeps coming back for it.
//
// It panics if delay is negative.
func WithMaxDelay(delay time.Duration) Option {
	if delay < 0 {
		panic("hp: WithMaxDelay needs a delay of at least 0")
	}
	return Option{func(c *config) { c.maxDelay = delay }}
}

// WithBackgroundCallbacks keeps callbacks out of [Retire] and [Cell.Store]: each
// batch gets a goroutine of its own. Reclaim and Close still run them directly.
// Writers can then outrun slow callbacks without bound.
func WithBackgroundCallbacks() Option {
	return Option{func(c *config) { c.background = true }}
}

// WithFullFences has readers pay for a fence, one locked instruction for each
// Protect, so that scans make no system call and interrupt no other processor.
// It suits domains that retire about as often as they read.
func WithFullFences() Option {
	return Option{func(c *config) { c.asymmetric = false }}
}
