package main

import (
	"cmp"
	"fmt"
	"runtime"
	"slices"
	"sync"
	"time"

	"github.com/klauspost/cpuid/v2"

	"github.com/lmcas/lmcas/bench/workload"
)

func cpuName() string { return cmp.Or(cpuid.CPU.BrandName, "unknown CPU") }

func machine() string {
	return fmt.Sprintf("%s, %d cores, GOMAXPROCS %d, %s %s/%s",
		cpuName(), runtime.NumCPU(), runtime.GOMAXPROCS(0), runtime.Version(), runtime.GOOS, runtime.GOARCH)
}

// conditions are how the machine was before each of an experiment's cases.
type conditions struct {
	roundTrips []float64 // in nanoseconds
	stolen     []float64 // the share of the time in which a spinning goroutine did not run
}

func (c *conditions) sample(length time.Duration) error {
	roundTrip, err := workload.RoundTrip(length)
	lost := make([]time.Duration, runtime.GOMAXPROCS(0))
	var wg sync.WaitGroup
	for i := range lost {
		wg.Go(func() {
			for start, last := time.Now(), time.Duration(0); last < length; {
				now := time.Since(start)
				if now-last > 200*time.Microsecond { // far longer than an interrupt
					lost[i] += now - last
				}
				last = now
			}
		})
	}
	wg.Wait()
	c.roundTrips, c.stolen = append(c.roundTrips, roundTrip), append(c.stolen, min(float64(slices.Max(lost))/float64(length), 1))
	return err
}

// warning is empty unless the machine was too busy for a quarter of the cases. On a quiet
// one, even two sockets have a round trip of under a microsecond.
func (c conditions) warning() string {
	const advice = "Warning: the machine is too busy for these figures to be trusted: "
	if stolen := spreadOf(c.stolen).high; stolen > 0.2 {
		return fmt.Sprintf(advice+"something else took %.0f%% of a processor.", 100*stolen)
	} else if trip := spreadOf(c.roundTrips).high; trip > 2000 {
		return fmt.Sprintf(advice+"a round trip between two cores took %.0f ns.", trip)
	}
	return ""
}
