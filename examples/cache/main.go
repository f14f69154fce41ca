// Cache is a least-recently-used cache, made of a Map and a List, in front of a slow
// source. Clients that miss on the same key wait for one load, each up to its deadline.
// The cache itself is in cache.go.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"sync"
	"sync/atomic"
	"time"
)

const (
	keys     = 1000
	loadTime = 2 * time.Millisecond
)

// A source squares numbers, slowly, and objects if two callers want the same at once.
type source struct {
	loads atomic.Int64
	busy  [keys]atomic.Bool
}

func (s *source) load(ctx context.Context, key int) (int, error) {
	if s.busy[key].Swap(true) {
		return 0, fmt.Errorf("key %d is being loaded twice", key)
	}
	defer s.busy[key].Store(false)
	s.loads.Add(1)
	select {
	case <-time.After(loadTime):
		return key * key, nil
	case <-ctx.Done():
		return 0, ctx.Err()
	}
}

func run(out io.Writer, capacity, clients, requests int, deadline time.Duration) error {
	var s source
	c := &cache[int, int]{capacity: capacity, load: s.load}
	var late atomic.Int64
	var wg sync.WaitGroup
	errs := make([]error, clients)
	for client := range errs {
		wg.Go(func() {
			for i := 0; i < requests && errs[client] == nil; i++ {
				key := min(int(rand.ExpFloat64()*keys/20), keys-1) // a few keys are popular
				ctx, cancel := context.WithTimeout(context.Background(), deadline)
				value, err := c.get(ctx, key)
				cancel()
				if errors.Is(err, context.DeadlineExceeded) {
					late.Add(1)
				} else {
					errs[client] = err
					if err == nil && value != key*key {
						errs[client] = fmt.Errorf("key %d has the value %d", key, value)
					}
				}
			}
		})
	}
	wg.Wait()
	if err := errors.Join(errs...); err != nil {
		return err
	}
	fmt.Fprintf(out, "%d requests took %d loads, and %d missed their deadline\n", clients*requests, s.loads.Load(), late.Load())
	return nil
}

func main() {
	capacity := flag.Int("capacity", 200, "values that the cache keeps")
	clients := flag.Int("clients", 100, "goroutines that make requests")
	requests := flag.Int("requests", 1000, "requests that each makes")
	deadline := flag.Duration("deadline", 50*time.Millisecond, "how long a request may take")
	flag.Parse()
	if *capacity < 1 || *clients < 1 || *clients > 100_000 || *requests < 1 || *deadline <= 0 || flag.NArg() > 0 {
		fmt.Fprintln(os.Stderr, "cache: need 1 to 100000 clients, a positive capacity, requests and deadline, and no other arguments")
		os.Exit(2)
	}
	if err := run(os.Stdout, *capacity, *clients, *requests, *deadline); err != nil {
		fmt.Fprintln(os.Stderr, "cache:", err)
		os.Exit(1)
	}
}
