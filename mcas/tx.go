package mcas

import (
	"errors"
	"slices"
	"unsafe" // a Tx starts with its handle, and a call with its log

	"github.com/lmcas/lmcas/internal/txlog"
)

// A Tx is one run of a transaction's body. It is for the body's goroutine alone,
// and using it after the body has returned panics. The race detector reports two
// goroutines that use it at once.
type Tx struct {
	_      noCopy
	handle txlog.Handle
}

// noCopy makes go vet report copies, which would outlive the body unnoticed.
type noCopy struct{}

func (*noCopy) Lock()   {}
func (*noCopy) Unlock() {}

func (tx *Tx) inner() *txlog.Handle { return (*txlog.Handle)(unsafe.Pointer(tx)) }

// open panics unless the body is running.
func (tx *Tx) open() *call { return (*call)(unsafe.Pointer(tx.inner().Log())) }

// Attempt counts the runs of the body in this call of Atomically or View, from 1.
func (tx *Tx) Attempt() int { return tx.open().runs }

// OnCommit has hook run once, after the transaction has committed and before
// Atomically returns. Hooks run in the order given, even if one panics. Those of
// a discarded run or branch never run.
func (tx *Tx) OnCommit(hook func()) {
	c := tx.open()
	if hook == nil {
		panic("mcas: nil hook passed to OnCommit")
	}
	c.hooks, c.unusual = append(c.hooks, hook), true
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
	c := tx.open()
	begun, hooks, keep := c.log.BeginBranch(), len(c.hooks), false
	defer func() {
		c.log.EndBranch(begun, keep)
		if !keep {
			c.hooks = slices.Delete(c.hooks, hooks, len(c.hooks))
		}
	}()
	err := branch(tx)
	keep = err == nil
	return err
}
