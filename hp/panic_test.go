package hp

import (
	"fmt"
	"math/rand/v2"
	"runtime"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/lmcas/lmcas/internal/testutil"
)

// troubles are the ways in which a callback can fail to return.
var troubles = map[string]func(){
	"panic":  func() { panic("test: callback") },
	"Goexit": runtime.Goexit,
}

// survive calls f, and returns however f ends.
func survive(f func()) {
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		defer func() { _ = recover() }()
		f()
	}()
	<-ended
}

func TestBoundHoldsThoughCallbacksFail(t *testing.T) {
	captureLog(t)
	const writers, threshold, each = 2, 16, 1000
	testutil.Procs(t, writers)
	const bound = 3 * writers * threshold // of docs/hazard-pointers.md, with no hazard pointer
	for name, trouble := range troubles {
		for _, period := range []int{1, 5} {
			t.Run(fmt.Sprintf("%s in 1 of %d", name, period), func(t *testing.T) {
				d, objects := manual(WithThreshold(threshold, 0)), make([]object, writers*each)
				var pending atomic.Int64
				testutil.Parallel(writers, func(id int, _ *rand.Rand) {
					for i := 0; i < each && !t.Failed(); i++ {
						if n := pending.Add(1); n > bound {
							t.Errorf("%d are pending, where the bound is %d", n, bound)
						}
						callback := func(o *object) {
							reclaim(o)
							pending.Add(-1)
							if i%period == 0 {
								trouble()
							}
						}
						survive(func() { Retire(d, &objects[id*each+i], callback) })
					}
				})
				survive(func() { d.Reclaim() })
				requireEachOnce(t, objects)
			})
		}
	}
}

func TestEveryCallerFinishesItsBatch(t *testing.T) {
	captureLog(t)
	testutil.OneProcessor(t)
	const batchSize = 8
	full := WithThreshold(batchSize+1, 0)
	oneMore := func(d *Domain) { Retire(d, new(object), reclaim) }
	for caller, c := range map[string]struct {
		options []Option
		start   func(*Domain)
	}{
		"Retire":     {[]Option{full}, oneMore},
		"Cell.Store": {[]Option{full}, func(d *Domain) { NewCell(d, new(object), reclaim).Store(nil) }},
		"Reclaim":    {nil, func(d *Domain) { d.Reclaim() }},
		"Close":      {nil, func(d *Domain) { _ = d.Close(t.Context()) }},
		"background": {[]Option{full, WithBackgroundCallbacks()}, oneMore},
		"timer":      {nil, func(d *Domain) { d.alarm.Load().ring() }},
	} {
		for name, trouble := range troubles {
			t.Run(caller+" "+name, func(t *testing.T) {
				d, objects := NewDomain(append(c.options, WithMaxDelay(time.Hour))...), make([]object, batchSize)
				for i := range objects {
					Retire(d, &objects[i], func(o *object) { reclaim(o); trouble() })
				}
				survive(func() { c.start(d) })
				if caller == "background" {
					testutil.Eventually(t, "the batch has ended", func() bool { return d.Stats().Pending == 0 })
				}
				requireEachOnce(t, objects)
			})
		}
	}
}

func TestFirstPanicReachesTheCallerAndTheRestAreLogged(t *testing.T) {
	d, logged, calls := manual(), captureLog(t), 0
	for range 4 {
		Retire(d, new(object), func(*object) {
			if calls++; calls != 2 { // one that returns must not stop the first panic
				panic(fmt.Sprint("test: call ", calls))
			}
		})
	}
	testutil.Panics(t, "test", "call 1", func() { d.Reclaim() })
	if s := d.Stats(); s.Panics != 2 || s.Reclaimed != 4 || strings.Count(logged(), "test: call") != 2 {
		t.Errorf("%+v, and the log has %q", s, logged())
	}
}

func TestFailingReaderHoldsNothingBack(t *testing.T) {
	for name, trouble := range troubles {
		for _, d := range []*Domain{manual(), manual(WithFullFences())} {
			cell := NewCell(d, new(object), reclaim)
			for range 3 { // the first chooses the processor's slot, and an inner Read takes another
				survive(func() { cell.Read(func(*object) { cell.Read(func(*object) { trouble() }) }) })
				cell.Store(new(object))
			}
			if pending := d.Reclaim(); pending != 0 {
				t.Errorf("%s: %d are pending", name, pending)
			}
		}
	}
}
