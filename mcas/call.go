package mcas

import (
	"context"
	"errors"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/scratch"
	"github.com/lmcas/lmcas/internal/sleep"
	"github.com/lmcas/lmcas/internal/txlog"
)

const (
	// mostSpoiled is how many runs in a row must spoil themselves for errSpoiled.
	mostSpoiled = 100

	// txBatch is how many Tx values are allocated together.
	txBatch = 64 - 63*sched.One

	// pooledLength is the most hooks and refusals that are kept room for between calls.
	pooledLength = 256
)

// A call is the state of one Atomically or View. It is passed on to the processor's next.
type call struct {
	log  txlog.Log // first
	runs int

	// unusual is set when any of the next five may be.
	unusual     bool
	hooks       []func()  // of this run
	refusals    []refusal // of this run
	spoiledRuns int       // in a row
	ticket      sleep.Ticket
	baton       *sleep.List // where it was woken in place of other sleepers

	txs []Tx // not yet used; none is used twice
}

var calls scratch.Pool[call]

// transact is one transaction, which ctx cannot end if it is nil.
//
//go:norace
func transact(ctx *context.Context, f func(*Tx) error) error {
	checkBody(f == nil)
	item := calls.Get()
	defer release(item)
	for c := &item.Value; ; {
		if ctx != nil {
			if err := (*ctx).Err(); err != nil {
				return err
			}
		}
		c.log.Begin()
		var err error
		if c.log.Turn.Claiming() {
			err = c.runWatched(f)
		} else {
			err = c.run(f)
		}
		if err != nil || c.log.Stale() || c.tooLarge() {
			err = c.recoup(ctx, err)
		} else if result := c.log.Commit(); result == cell.Lost {
			err = c.lost()
		} else {
			count(commits)
			if result == cell.MustWake {
				c.wake()
			}
			if len(c.hooks) > 0 {
				c.runHooks()
			}
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func (c *call) tooLarge() bool { return len(c.log.Entries()) > lmcas.MaxRecords }

// recoup follows a run that is not to be committed. It returns the call's error, or else
// readies the call for the next run.
func (c *call) recoup(ctx *context.Context, result error) error {
	c.unusual = true
	stale := c.log.Stale()
	switch {
	case result != nil && !stale && !errors.Is(result, ErrRetry):
		return result
	case c.tooLarge():
		return ErrTooLarge
	case stale:
		return c.lost()
	}
	watches := c.watches()
	switch {
	case len(watches) == 0:
		return errNeverWakes
	case due(watches):
		return c.lost()
	case ctx == nil:
		ctx = new(context.Background())
	}
	c.log.EndRescue()
	c.sleep(*ctx, watches)
	c.spoiledRuns = 0
	c.reset()
	return nil
}

// run calls f once. The Tx is new each time, so that a kept one is known for what it is.
//
//go:norace
func (c *call) run(f func(*Tx) error) error {
	if len(c.txs) == 0 {
		n := txBatch
		if race.Enabled { // under which the state serves only one call
			n = 1
		}
		c.txs = make([]Tx, n)
	}
	tx := &c.txs[len(c.txs)-1]
	c.txs = c.txs[:len(c.txs)-1]
	tx.handle.Open(&c.log)
	c.runs++
	defer func() {
		tx.handle.Close()
		if c.log.Stale() { // only then, so that a body's own panic keeps its stack
			_ = recover()
		}
	}()
	return f(tx)
}

// runWatched is run under a claim, which also tells whether the run spoiled itself. Only
// such a run can tell, but a call that keeps losing soon has a claim.
func (c *call) runWatched(f func(*Tx) error) (err error) {
	c.spoiledRuns++
	if !c.log.Turn.Watch(func() { err = c.run(f) }, c.log.HasRead) {
		c.spoiledRuns = 0
	}
	return err
}

// lost follows a run that a write has defeated. It returns the call's error, or else
// readies the call for the next run.
func (c *call) lost() error {
	c.unusual = true
	count(conflicts)
	c.passBaton() // it may go on losing for long
	c.log.Lost()
	if c.spoiledRuns > 0 {
		c.log.BlameBody()
	}
	c.reset()
	if c.spoiledRuns == mostSpoiled {
		return errSpoiled
	}
	return nil
}

// reset forgets a run.
func (c *call) reset() {
	c.log.Reset()
	c.hooks, c.refusals = emptied(c.hooks), emptied(c.refusals)
}

func emptied[E any](s []E) []E {
	if cap(s) > pooledLength {
		return nil
	}
	clear(s)
	return s[:0]
}

// release ends a call, however it ends.
//
//go:norace
func release(item *scratch.Item[call]) {
	c := &item.Value
	c.log.End()
	c.runs = 0
	if c.unusual {
		c.passBaton()
		c.reset()
		c.unusual, c.spoiledRuns, c.ticket = false, 0, 0
	}
	item.Put()
}

// runHooks follows a run that has counted. A hook may take long, so the call first gives
// up its claim, its view, and its duty to wake the next sleeper.
func (c *call) runHooks() {
	c.log.End()
	c.passBaton()
	runEach(c.hooks)
}

// runEach runs them all, in order, even if one panics.
func runEach(hooks []func()) {
	if len(hooks) == 0 {
		return
	}
	defer func() { runEach(hooks) }()
	for len(hooks) > 0 {
		hook := hooks[0]
		hooks = hooks[1:]
		hook()
	}
}
