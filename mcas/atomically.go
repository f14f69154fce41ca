package mcas

import (
	"context"
	"errors"

	"github.com/lmcas/lmcas"
)

// ErrRetry is what a body returns, wrapped or not, to discard its writes, sleep
// until a variable that it read is written, and run again.
var ErrRetry = errors.New("mcas: retry")

const (
	errNeverWakes = constantError("mcas: the transaction retried without reading a variable, so nothing could ever wake it")
	errTooLarge   = constantError("mcas: the transaction names more than lmcas.MaxRecords (1048576) variables")
)

type constantError string

func (e constantError) Error() string { return string(e) }

// Atomically runs f as a transaction. Its writes take effect at one instant if
// it returns nil. If it returns an error or panics, they do not, and the error
// or panic reaches the caller unchanged; but see [ErrRetry].
//
// Atomically returns an error of its own, and changes nothing, if f retries
// without having read a variable, or names more than lmcas.MaxRecords of them.
func Atomically(f func(*Tx) error) error { return AtomicallyContext(context.Background(), f) }

// AtomicallyContext is [Atomically] that gives up with ctx's error once ctx has
// ended: before a run of f, or while it sleeps. It does not interrupt a run.
func AtomicallyContext(ctx context.Context, f func(*Tx) error) error {
	if ctx == nil {
		panic("mcas: nil Context")
	}
	if f == nil {
		panic("mcas: nil transaction body")
	}
	item := logs.Get() // one that a panic strands is just collected
	l := &item.Value
	committed, err := l.transact(ctx, f)
	if committed && len(l.hooks) > 0 {
		runHooks(l.hooks)
	}
	l.release()
	item.Put()
	return err
}

func (l *log) transact(ctx context.Context, f func(*Tx) error) (committed bool, err error) {
	var backoff lmcas.Backoff
	for stale := 0; ; {
		if err := ctx.Err(); err != nil {
			return false, err
		}
		if !l.captured {
			l.epoch = now()
		}
		switch err := l.run(f); {
		case l.used > lmcas.MaxRecords && (err == nil || l.stale || errors.Is(err, ErrRetry)):
			return false, errTooLarge
		case l.stale:
			if stale++; stale >= staleRuns && !l.writes() {
				l.capture()
				continue
			}
			backoff.Wait()
		case err == nil:
			if l.commit() {
				return true, nil
			}
			stale = 0
			backoff.Wait()
		case !errors.Is(err, ErrRetry):
			return false, err
		case l.reads == 0:
			return false, errNeverWakes
		default:
			l.wait(ctx)
			stale = 0
			backoff.Reset()
		}
		l.reset()
	}
}

// run calls f once. The Tx is new each time, so that a kept one is known for what it is.
func (l *log) run(f func(*Tx) error) error {
	if len(l.txs) == 0 {
		l.txs = make([]Tx, 64)
	}
	tx := &l.txs[len(l.txs)-1]
	l.txs = l.txs[:len(l.txs)-1]
	tx.log = l
	defer func() {
		// Only a stale run is recovered, so a body's own panic keeps its stack.
		if tx.log = nil; l.stale {
			_ = recover()
		}
	}()
	return f(tx)
}

// runHooks runs them all, in order, even if one panics.
func runHooks(hooks []func()) {
	if len(hooks) == 0 {
		return
	}
	defer func() { runHooks(hooks) }()
	for len(hooks) > 0 {
		hook := hooks[0]
		hooks = hooks[1:]
		hook()
	}
}
