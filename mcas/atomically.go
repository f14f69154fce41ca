package mcas

import (
	"context"
	"errors"

	"github.com/lmcas/lmcas/internal/txlog"
)

// ErrRetry is what a body returns, wrapped or not, to discard its writes, sleep
// until a variable that it read is written, and run again.
var ErrRetry = errors.New("mcas: retry")

// ErrTooLarge is the error of a transaction that names more than lmcas.MaxRecords
// variables. A [View] has no such limit.
var ErrTooLarge error = txlog.Error("mcas: the transaction names more than lmcas.MaxRecords (1048576) variables")

const (
	errNeverWakes = txlog.Error("mcas: the transaction retried without reading a variable, so nothing could ever wake it")
	errSpoiled    = txlog.Error("mcas: the body keeps writing a variable that it has read, through Store or a nested Atomically, " +
		"so it can never commit; use Set with its own Tx")
)

// Atomically runs f as a transaction. Its writes take effect at one instant if
// it returns nil. If it returns an error or panics, they do not, and the error
// or panic reaches the caller unchanged; but see [ErrRetry].
//
// Atomically returns an error of its own, and makes none of f's writes, if f
//
//   - retries without having read a variable;
//   - names more than lmcas.MaxRecords of them ([ErrTooLarge]); or
//   - defeats itself 100 times in a row, by writing a variable that it has read
//     through [Var.Store], [Var.Update] or another call of Atomically.
func Atomically(f func(*Tx) error) error { return transact(nil, f) }

// AtomicallyContext is [Atomically] that gives up with ctx's error once ctx has
// ended: before a run of f, or while it sleeps. It does not interrupt a run.
func AtomicallyContext(ctx context.Context, f func(*Tx) error) error {
	if ctx == nil {
		panic("mcas: nil Context")
	}
	return transact(&ctx, f)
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
