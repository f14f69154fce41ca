package mcas

import (
	"errors"
	"slices"
)

// A Tx is one run of a transaction's body. It is for the body's goroutine alone,
// and using it after the body has returned panics.
type Tx struct {
	_   noCopy
	log *log // nil once the body has returned
}

// noCopy makes go vet report copies, which would outlive the body unnoticed.
type noCopy struct{}

func (*noCopy) Lock()   {}
func (*noCopy) Unlock() {}

func (tx *Tx) open() *log {
	if tx == nil {
		panic("mcas: nil Tx")
	}
	if tx.log == nil {
		panic("mcas: Tx used after its body returned")
	}
	return tx.log
}

// Attempt counts the runs of the body in this call of Atomically, from 1.
func (tx *Tx) Attempt() int { return tx.open().runs }

// OnCommit has hook run once, after the transaction has committed and before
// Atomically returns. Hooks run in the order given, even if one panics. Those of
// a discarded run or branch never run.
func (tx *Tx) OnCommit(hook func()) {
	l := tx.open()
	if hook == nil {
		panic("mcas: nil hook passed to OnCommit")
	}
	l.hooks, l.extras = append(l.hooks, hook), true
}

// OrElse runs the branches in order until one does not return [ErrRetry], and
// returns its result. If all retry, or there are none, it returns ErrRetry.
//
// A branch that returns an error or panics has its writes and hooks undone. Its
// reads still count: the choice stays valid until the commit, and a transaction
// that then sleeps wakes for what any branch has read.
func (tx *Tx) OrElse(branches ...func(*Tx) error) error {
	tx.open()
	if slices.ContainsFunc(branches, func(f func(*Tx) error) bool { return f == nil }) {
		panic("mcas: nil branch passed to OrElse")
	}
	for _, branch := range branches {
		if err := tx.try(branch); !errors.Is(err, ErrRetry) {
			return err
		}
	}
	return ErrRetry
}

func (tx *Tx) try(branch func(*Tx) error) error {
	l := tx.log
	writes, hooks, keep := len(l.undo), len(l.hooks), false
	l.branches++
	defer func() {
		if !keep {
			for _, u := range slices.Backward(l.undo[writes:]) {
				l.entries[u.entry].written = u.written
			}
			l.undo = slices.Delete(l.undo, writes, len(l.undo))
			l.hooks = slices.Delete(l.hooks, hooks, len(l.hooks))
		}
		l.branches--
	}()
	err := branch(tx)
	keep = err == nil
	return err
}
