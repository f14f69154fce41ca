package shared

import (
	"fmt"
	"maps"
)

// A census finds out, for one call, which members have died. It asks the kernel about
// their locks, since process ids are reused. Death is final, so the answers cannot go stale in a harmful way.
type census struct {
	*Domain
	known   map[member]bool // true for the dead
	err     error           // a member about which there is doubt counts as alive
	damaged bool            // err says how
}

// report notes damage to the file.
func (c *census) report(damage error) {
	if !c.damaged {
		c.err, c.damaged = fmt.Errorf("shared: %w", damage), true
	}
}

// dead is given a number that was read at p.
func (c *census) dead(m member, p place) bool {
	if m == 0 || m == c.self {
		return false
	}
	dead, ok := c.known[m]
	if !ok {
		dead = c.ask(m, p)
		if c.known == nil {
			c.known = map[member]bool{}
		}
		c.known[m] = dead
	}
	return dead
}

func (c *census) ask(m member, p place) (dead bool) {
	if err := c.checkMember(m, p); err != nil {
		c.report(err)
		return false
	}
	_, alive, err := findLock(c.file, m, 1)
	if err != nil && c.err == nil {
		c.err = fmt.Errorf("shared: asking who is alive: %w", err)
	}
	return !alive && err == nil
}

// forgetDeaths follows the user's code, which may take any time. If the member counter
// is damaged meanwhile, a dead member's number can be given out again.
func (c *census) forgetDeaths() {
	maps.DeleteFunc(c.known, func(_ member, dead bool) bool { return dead })
}

// witnessed reports that a living member has slot i, whatever its owner field says.
func (c *census) witnessed(i int) bool {
	m := c.slots[i].witness.Load()
	return m != 0 && !c.dead(m, place{"slot", i})
}

func (c *census) takeVacantSlot(i int) bool {
	owner := &c.slots[i].owner
	return owner.Load() == 0 && !c.witnessed(i) && owner.CompareAndSwap(0, c.self)
}

// takeOverSlot makes this member the owner of slot i, if a dead one is.
func (c *census) takeOverSlot(i int) bool {
	owner := &c.slots[i].owner
	m := owner.Load()
	return c.dead(m, place{"slot", i}) && !c.witnessed(i) && owner.CompareAndSwap(m, c.self)
}

// takeEntry makes this member the handler of entry i, unless that has a living one.
func (c *census) takeEntry(i int) bool {
	handler := &c.entries[i].handler
	m := handler.Load()
	return (m == 0 || c.dead(m, place{"entry", i})) && handler.CompareAndSwap(m, c.self)
}
