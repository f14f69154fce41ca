package txlog

import (
	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/scratch"
)

// A chore is the state of one call of Run.
type chore struct {
	log    Log
	handle Handle
}

var chores scratch.Pool[chore]

// Run runs one of the library's own bodies as a transaction. It never sleeps, and is not
// counted among the user's. If it panics, nothing changes, and no claim or view is left behind.
func Run(body func(*Handle)) {
	item := chores.Get()
	c := &item.Value
	defer func() {
		c.log.End()
		item.Put()
	}()
	for !c.try(body) {
		c.log.Lost()
		c.log.Reset()
	}
}

func (c *chore) try(body func(*Handle)) (committed bool) {
	if c.log.Turn.Claiming() {
		c.runInTurn(body)
	} else {
		c.run(body)
	}
	if c.log.Stale() {
		return false
	}
	result := c.log.Commit()
	if result == cell.MustWake {
		c.log.WakeWritten(c.log.entries)
	}
	return result != cell.Lost
}

func (c *chore) run(body func(*Handle)) {
	defer func() {
		if c.log.Stale() {
			_ = recover()
		}
	}()
	c.log.Begin()
	c.handle.Open(&c.log)
	body(&c.handle)
}

// runInTurn is run under a claim, which the body's own nested writes do not wait for. If
// they spoil it, it runs once more: to count a loss would be to give the claim up.
func (c *chore) runInTurn(body func(*Handle)) {
	run := func() { c.run(body) }
	if c.log.Turn.Watch(run, c.log.HasRead) {
		c.log.Reset()
		c.log.Turn.Watch(run, c.log.HasRead)
	}
}
