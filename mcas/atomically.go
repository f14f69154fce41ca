package mcas

import (
	"context"
	"errors"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/scratch"
)

// ErrRetry is what a body returns, wrapped or not, to discard its writes, sleep
// until a variable that it read is written, and run again.
var ErrRetry = errors.New("mcas: retry")

const (
	errNeverWakes = constantError("mcas: the transaction retried without reading a variable, so nothing could ever wake it")
	errTooLarge   = constantError("mcas: the transaction names more than lmcas.MaxRecords (1048576) variables")
	errSpoiled    = constantError("mcas: the body keeps writing a variable that it has read, through Store or a nested Atomically, " +
		"so it can never commit; use Set with its own Tx")
)

// mostSpoiled is how many runs in a row must spoil themselves for errSpoiled.
const mostSpoiled = 100

type constantError string

func (e constantError) Error() string { return string(e) }

// Atomically runs f as a transaction. Its writes take effect at one instant if
// it returns nil. If it returns an error or panics, they do not, and the error
// or panic reaches the caller unchanged; but see [ErrRetry].
//
// Atomically returns an error of its own, and makes none of f's writes, if f
//
//   - retries without having read a variable;
//   - names more than lmcas.MaxRecords of them; or
//   - defeats itself 100 times in a row, by writing a variable that it has read
//     through [Var.Store] or another call of Atomically.
func Atomically(f func(*Tx) error) error { return transact(nil, f) }

// AtomicallyContext is [Atomically] that gives up with ctx's error once ctx has
// ended: before a run of f, or while it sleeps. It does not interrupt a run.
func AtomicallyContext(ctx context.Context, f func(*Tx) error) error {
	if ctx == nil {
		panic("mcas: nil Context")
	}
	return transact(&ctx, f)
}

// transact is one call, which ctx cannot end if it is nil.
//
//go:norace
func transact(ctx *context.Context, f func(*Tx) error) (err error) {
	checkBody(f == nil)
	item := logs.Get()
	defer release(item)
	for l, done := &item.Value, false; !done; {
		if ctx != nil {
			if err := (*ctx).Err(); err != nil {
				return err
			}
		}
		spoiled := false
		if l.short = 0; l.turn.Claiming() {
			spoiled, err = l.runWatched(f)
		} else {
			if len(l.entries) == 0 && l.borrowed == nil {
				l.short = linearEntries
			}
			err = l.run(f)
		}
		if err == nil && !l.stale && l.used <= lmcas.MaxRecords && (!l.wrote || l.commit()) {
			if count(commits); len(l.hooks) > 0 {
				l.letOthersGo()
				runHooks(l.hooks)
			}
			return nil
		}
		done, err = l.recoup(ctx, err, spoiled)
	}
	return err
}

// recoup follows a run that has not committed. It returns the call's error, or else
// readies the log for the next run.
func (l *log) recoup(ctx *context.Context, result error, spoiled bool) (done bool, err error) {
	switch {
	case result != nil && !l.stale && !errors.Is(result, ErrRetry):
		return true, result
	case l.used > lmcas.MaxRecords:
		return true, errTooLarge
	case result == nil || l.stale || l.due():
		l.lost(spoiled)
		return l.spoiledRuns == mostSpoiled, errSpoiled
	case l.reads == 0:
		return true, errNeverWakes
	}
	if ctx == nil {
		ctx = new(context.Background())
	}
	l.sleep(*ctx)
	l.staleRuns, l.spoiledRuns = 0, 0
	l.reset()
	return false, nil
}

// Do is [AtomicallyContext] with a result: that of the run that committed, and
// otherwise the zero T.
func Do[T any](ctx context.Context, f func(*Tx) (T, error)) (T, error) {
	checkBody(f == nil)
	var result, zero T
	if err := AtomicallyContext(ctx, func(tx *Tx) (err error) { result, err = f(tx); return err }); err != nil {
		return zero, err
	}
	return result, nil
}

func checkBody(isNil bool) {
	if isNil {
		panic("mcas: nil transaction body")
	}
}

// run calls f once. The Tx is new each time, so that a kept one is known for what it is.
//
//go:norace
func (l *log) run(f func(*Tx) error) error {
	if len(l.txs) == 0 {
		n := txBatch
		if race.Enabled { // under which a log serves only one call
			n = 1
		}
		if l.txs = make([]Tx, n); l.entries == nil {
			l.entries = l.room[:0]
		}
	}
	tx := &l.txs[len(l.txs)-1]
	l.txs = l.txs[:len(l.txs)-1]
	tx.log = l
	if l.runs++; !l.captured {
		l.epoch = now()
	}
	defer func() {
		// Only a stale run is recovered, so a body's own panic keeps its stack.
		if tx.log = nil; l.stale {
			_ = recover()
		}
	}()
	return f(tx)
}

// runWatched is run under a claim, which also tells whether the run spoiled itself.
func (l *log) runWatched(f func(*Tx) error) (spoiled bool, err error) {
	spoiled = l.turn.Watch(func() { err = l.run(f) }, l.hasRead)
	return spoiled, err
}

// lost follows a run that a write has defeated, and readies the log for the next.
func (l *log) lost(spoiled bool) {
	count(conflicts)
	l.passBaton() // it may go on losing for long
	// Only a run with a claim can tell, and a run that keeps losing soon has one.
	if spoiled {
		l.spoiledRuns++
	} else if l.turn.Claiming() {
		l.spoiledRuns = 0
	}
	if l.staleRuns++; !l.stale {
		l.staleRuns = 0
	}
	l.turn.Lost(l.words(false))
	if l.staleRuns >= staleRuns && !l.writes() {
		l.capture()
	} else {
		l.reset()
	}
}

// letOthersGo gives up the call's claim, and its duty to wake the next sleeper.
func (l *log) letOthersGo() {
	if l.turn.End(); l.baton != nil {
		l.passBaton()
	}
}

// release ends a call, however it ends.
//
//go:norace
func release(item *scratch.Item[log]) {
	l := &item.Value
	if l.borrowed != nil || l.extras || l.runs > 1 || l.staleRuns > 0 || l.ticket != 0 {
		l.letOthersGo()
		l.reset()
		l.shrink()
		l.call = call{}
	} else { // all that those would do
		l.turn.End()
		l.emptyRoom()
		l.progress, l.runs = progress{}, 0
	}
	item.Put()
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
