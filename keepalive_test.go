package lmcas

import (
	"runtime"
	"sync"
	"testing"
	"weak"

	"github.com/lmcas/lmcas/internal/testutil"
)

// takeAllHelperIDs makes whoever has to help wait, and so parks an operation half done.
func takeAllHelperIDs() (release func()) {
	for h := 1; h < len(hazards); h++ {
		for !hazards[h].CompareAndSwap(0, noGroup) {
			runtime.Gosched()
		}
	}
	return func() {
		for h := 1; h < len(hazards); h++ {
			hazards[h].Store(0)
		}
	}
}

// A group hides its pointers from the collector, so the call has to keep them alive.
func TestSwapKeepsWhatOnlyItsRecordsHold(t *testing.T) {
	for _, n := range []int{3, 2000} { // for the fast path, and the general one
		pointers := make([]Pointer[testutil.Blob], n)
		watched := make(chan weak.Pointer[testutil.Blob], 1)
		records := func() (records []Record) {
			blob := new(testutil.Blob)
			watched <- weak.Make(blob)
			for i := range pointers {
				records = append(records, pointers[i].Change(nil, blob))
			}
			return records
		}
		resume := stall(pointers[1].Expect(nil), pointers[2].Expect(nil))
		release := takeAllHelperIDs()
		var swap sync.WaitGroup
		swap.Go(func() { CompareAndSwap(records()...) })
		blob := <-watched
		testutil.Eventually(t, "the swap has begun", func() bool {
			_, marked := pointers[0].location().load().mark()
			return marked
		})
		runtime.GC()
		runtime.GC()
		if blob.Value() == nil {
			t.Fatalf("the new value of a swap of %d words has been freed", n)
		}
		release()
		swap.Wait()
		resume()
		if pointers[n-1].Load() != blob.Value() {
			t.Errorf("a swap of %d words is lost", n)
		}
	}
}
