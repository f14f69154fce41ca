package hp

import (
	"log"
	"os"
	"runtime"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/lmcas/lmcas/internal/testutil"
)

type lockedText struct {
	sync.Mutex
	text strings.Builder
}

func (l *lockedText) Write(p []byte) (int, error) {
	l.Lock()
	defer l.Unlock()
	return l.text.Write(p)
}

func captureLog(t *testing.T) (logged func() string) {
	var l lockedText
	log.SetOutput(&l)
	t.Cleanup(func() { log.SetOutput(os.Stderr) })
	return func() string {
		l.Lock()
		defer l.Unlock()
		return l.text.String()
	}
}

func requireCollected(t *testing.T, d *Domain) {
	var collected atomic.Bool
	runtime.AddCleanup(d, func(*int) { collected.Store(true) }, nil)
	testutil.Eventually(t, "the domain is collected", func() bool { runtime.GC(); return collected.Load() })
}

func TestTimerReclaimsAQuietDomainAndStops(t *testing.T) {
	d, objects := NewDomain(WithMaxDelay(time.Millisecond)), make([]object, 2)
	h := Acquire[object](d)
	h.Reset(&objects[1])
	Retire(d, &objects[0], reclaim)
	Retire(d, &objects[1], reclaim)
	testutil.Eventually(t, "the free object is reclaimed", func() bool { return d.Stats().Pending == 1 })
	h.Release()
	testutil.Eventually(t, "the other is too", func() bool { return d.Stats().Pending == 0 })
	requireEachOnce(t, objects)
	requireCollected(t, d) // a timer or a goroutine would keep it alive
}

func TestEmptyDomainIsCollectedThoughItsTimerHasNotFired(t *testing.T) {
	for name, empty := range map[string]func(*Domain){
		"Reclaim":   func(d *Domain) { d.Reclaim() },
		"Close":     func(d *Domain) { _ = d.Close(t.Context()) },
		"threshold": func(d *Domain) { Retire(d, new(object), reclaim) },
	} {
		t.Run(name, func(t *testing.T) {
			testutil.OneProcessor(t)
			d := NewDomain(WithMaxDelay(time.Hour), WithThreshold(2, 0))
			Retire(d, new(object), reclaim)
			empty(d)
			requireCollected(t, d)
		})
	}
}

func TestDroppedDomainStillRunsItsCallbacks(t *testing.T) {
	o := new(object)
	d := NewDomain(WithMaxDelay(50 * time.Millisecond))
	Retire(d, new(object), reclaim)
	d.Reclaim() // the timer lets go, and must take hold again
	Retire(d, o, reclaim)
	testutil.Eventually(t, "the callback has run", func() bool { runtime.GC(); return o.reclaimed.Load() == 1 })
}

func TestOneTimerServesManyBatches(t *testing.T) {
	d, o := NewDomain(WithMaxDelay(time.Hour), WithThreshold(1, 0)), new(object)
	testutil.NoAllocs(t, "Retire", func() { Retire(d, o, reclaim) })
}

func TestTimerWorksInAcrossAndAfterBubbles(t *testing.T) {
	const delay = 20 * time.Millisecond
	d := NewDomain(WithMaxDelay(delay))
	abandoned := func() { synctest.Test(t, func(*testing.T) { Retire(d, new(object), reclaim) }) }
	inside := func() {
		synctest.Test(t, func(t *testing.T) {
			Retire(d, new(object), reclaim)
			time.Sleep(delay + 1)
			if d.Stats().Pending != 0 {
				t.Error("the timer did not run on the bubble's clock")
			}
		})
	}
	outside := func() {
		Retire(d, new(object), reclaim)
		testutil.Eventually(t, "the timer has fired", func() bool { return d.Stats().Pending == 0 })
	}
	emptied := func() { Retire(d, new(object), reclaim); d.Reclaim() }
	closed := func() {
		if err := d.Close(t.Context()); err != nil {
			t.Error(err)
		}
	}
	for _, step := range []func(){abandoned, outside, inside, abandoned, inside, outside, emptied, inside, abandoned, closed, outside} {
		step()
	}
}

func TestCallbackThatRetiresItselfAndPanicsComesToRest(t *testing.T) {
	captureLog(t)
	for name, options := range map[string][]Option{
		"timer":             {WithMaxDelay(time.Second)},
		"timer, every time": {WithMaxDelay(time.Second), WithThreshold(2, 0)},
		"background":        {WithMaxDelay(0), WithThreshold(1, 0), WithBackgroundCallbacks()},
	} {
		testutil.OneProcessor(t)
		synctest.Test(t, func(t *testing.T) {
			d := NewDomain(options...)
			var runs atomic.Int64
			var again func(*object)
			again = func(o *object) {
				if runs.Add(1) < 1000 {
					Retire(d, o, again)
					panic("test: callback")
				}
			}
			Retire(d, new(object), again)
			time.Sleep(time.Second + 1)
			synctest.Wait()
			if n := runs.Load(); n == 0 || n >= 1000 || d.Stats().Pending != 1 {
				t.Errorf("%s: %d runs, and %+v", name, n, d.Stats())
			}
		})
	}
}

func TestTimerOutlastsABubbleThatScans(t *testing.T) {
	d, objects := NewDomain(WithMaxDelay(time.Millisecond)), make([]object, 1)
	h := Acquire[object](d)
	h.Reset(&objects[0])
	Retire(d, &objects[0], reclaim)
	var inHand batch // as a scan in the bubble would have it when the real timer rings
	testutil.Eventually(t, "the object is detached", func() bool {
		inHand = d.detachAll()
		d.held.Detach(&inHand)
		return inHand.Len() > 0
	})
	for range 2 { // the first may have started before that
		alarm := d.alarm.Load()
		testutil.Eventually(t, "the timer rings", func() bool { return alarm.domain.Load() == rung })
	}
	synctest.Test(t, func(*testing.T) { d.hold(&inHand) })
	h.Release()
	testutil.Eventually(t, "the object is reclaimed", func() bool { return d.Stats().Pending == 0 })
}
