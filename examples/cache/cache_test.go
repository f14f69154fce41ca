package main

import (
	"context"
	"errors"
	"slices"
	"strings"
	"sync"
	"testing"
	"testing/synctest"
	"time"
)

func TestRunServesEveryRequest(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		if err := run(&out, 20, 30, 100, time.Hour); err != nil || !strings.Contains(out.String(), "and 0 missed") {
			t.Errorf("error %v, and report %q", err, &out)
		}
	})
}

func TestLeastRecentlyUsedKeyGoes(t *testing.T) {
	var loaded []int
	c := cache[int, int]{capacity: 2, load: func(_ context.Context, key int) (int, error) {
		loaded = append(loaded, key)
		return -key, nil
	}}
	for _, key := range []int{1, 2, 1, 3, 1, 2} {
		if value, err := c.get(t.Context(), key); value != -key || err != nil {
			t.Errorf("key %d has the value %d and error %v", key, value, err)
		}
	}
	if !slices.Equal(loaded, []int{1, 2, 3, 2}) {
		t.Errorf("it loaded %v", loaded)
	}
}

func TestMissesWaitForOneLoadUntilTheirDeadlines(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var s source
		c := cache[int, int]{capacity: 1, load: s.load}
		var wg sync.WaitGroup
		for range 50 {
			wg.Go(func() {
				if value, err := c.get(t.Context(), 7); value != 49 || err != nil {
					t.Errorf("value %d, error %v", value, err)
				}
			})
		}
		synctest.Wait()
		ctx, cancel := context.WithTimeout(t.Context(), loadTime/2)
		defer cancel()
		_, err := c.get(ctx, 7)
		wg.Wait()
		if !errors.Is(err, context.DeadlineExceeded) || s.loads.Load() != 1 {
			t.Errorf("error %v, and %d loads", err, s.loads.Load())
		}
	})
}

func TestWaiterTakesOverFromALoadThatFails(t *testing.T) {
	for name, fail := range map[string]func() error{
		"error": func() error { return errors.New("problem") },
		"panic": func() error { panic("problem") },
	} {
		synctest.Test(t, func(t *testing.T) {
			c := cache[int, int]{capacity: 1, load: func(ctx context.Context, _ int) (int, error) {
				time.Sleep(time.Second)
				if ctx != t.Context() {
					return 0, fail()
				}
				return 1, nil
			}}
			go func() {
				defer func() { _ = recover() }()
				_, _ = c.get(context.Background(), 0)
			}()
			synctest.Wait()
			if value, err := c.get(t.Context(), 0); value != 1 || err != nil {
				t.Errorf("after an %s: value %d, error %v", name, value, err)
			}
		})
	}
}
