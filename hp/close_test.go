package hp

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"
)

func TestCloseWaitsForHolders(t *testing.T) {
	d, objects := NewDomain(WithMaxDelay(time.Hour)), make([]object, 2)
	h := Acquire[object](d)
	h.Reset(&objects[0])
	Retire(d, &objects[0], reclaim)
	Retire(d, &objects[1], reclaim)
	for _, state := range []string{"protecting", "idle"} {
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Millisecond)
		if err := d.Close(ctx); !errors.Is(err, context.DeadlineExceeded) || objects[0].reclaimed.Load() != 0 {
			t.Errorf("with a holder %s: %v", state, err)
		}
		cancel()
		h.Reset(nil)
	}
	time.AfterFunc(time.Millisecond, h.Release)
	if err := errors.Join(d.Close(t.Context()), d.Close(t.Context())); err != nil {
		t.Error(err)
	}
	requireEachOnce(t, objects)
}

func TestCloseStopsBetweenCallbacksWhenItsContextEnds(t *testing.T) {
	d, objects := manual(), make([]object, 10)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	for i := range objects {
		Retire(d, &objects[i], func(o *object) { reclaim(o); cancel() })
	}
	if err := d.Close(ctx); !errors.Is(err, context.Canceled) || d.Stats().Pending != len(objects)-1 {
		t.Errorf("error %v with %+v", err, d.Stats())
	}
	if err := d.Close(t.Context()); err != nil {
		t.Error(err)
	}
	requireEachOnce(t, objects)
}

func TestCloseStopsAnEndlessCascadeWhenItsContextEnds(t *testing.T) {
	d, links := manual(), 0
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var next func(*object)
	next = func(*object) {
		if links++; links == 1000 {
			cancel()
		}
		if links < 2000 {
			Retire(d, new(object), next)
		}
	}
	Retire(d, new(object), next)
	if err := d.Close(ctx); !errors.Is(err, context.Canceled) || links > 1001 {
		t.Errorf("error %v after %d links", err, links)
	}
}

func TestCloseOutlastsAReaderThatKeepsComingBack(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		d := manual()
		cell := NewCell(d, new(object), reclaim)
		ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
		go func() {
			for ctx.Err() == nil {
				cell.Read(func(*object) { time.Sleep(time.Second + 1) })
			}
		}()
		synctest.Wait()
		if err := d.Close(ctx); err != nil {
			t.Error(err)
		}
		cancel()
		time.Sleep(time.Minute)
	})
}

func TestCloseStartsNoBatchOnceItsContextHasEnded(t *testing.T) {
	for name, options := range map[string][]Option{
		"default": nil, "every time": {WithThreshold(1, 0)}, "background": {WithThreshold(8, 0), WithBackgroundCallbacks()},
	} {
		d := manual(options...)
		ctx, cancel := context.WithCancel(t.Context())
		var started atomic.Int64
		var family func(depth int) func(*object)
		family = func(depth int) func(*object) {
			return func(*object) {
				if started.Add(1) == 100 {
					cancel()
				}
				for i := 0; i < 64 && depth < 3; i++ {
					Retire(d, new(object), family(depth+1))
				}
			}
		}
		h, first := Acquire[object](d), new(object) // so that nothing starts before Close
		h.Reset(first)
		Retire(d, first, family(0))
		h.Release()
		if err := d.Close(ctx); !errors.Is(err, context.Canceled) || started.Load() != 100 {
			t.Errorf("%s: error %v after %d callbacks", name, err, started.Load())
		}
	}
}
