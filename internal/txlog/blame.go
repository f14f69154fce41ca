package txlog

import (
	"slices"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/proc"
)

// A blame is the first few variables whose changes defeated a call's latest lost run.
type blame struct {
	culprits  int
	addresses [4]uint64
	losses    int  // of the call, in a row, that have had culprits
	ownFault  bool // the latest was to the body's own nested call
}

// manyLosses is twice what it takes to earn a claim.
const manyLosses = 12

func (b *blame) assign(entries []entry) {
	if b.culprits == 0 { // as at a call's first loss
		b.losses = 0
	}
	b.losses++
	b.culprits, b.ownFault = 0, false
	for i := 0; i < len(entries) && b.culprits < len(b.addresses); i++ {
		if e := &entries[i]; e.Reads > 0 && e.Cell.Head() != e.Seen {
			b.addresses[b.culprits] = proc.Hide(e.Cell)
			b.culprits++
		}
	}
}

// BlamesAny reports whether Blames can be true.
func (l *Log) BlamesAny() bool { return l.blame.culprits > 0 }

// Blames reports whether c defeated the call's latest lost run, and can still be written
// without defeating this one.
func (l *Log) Blames(c *cell.Cell) bool {
	address := proc.Hide(c)
	return slices.Contains(l.blame.addresses[:l.blame.culprits], address) && !l.HasRead(address)
}

// Suspects is Blames until the call has lost many times, and then whether the run has yet to
// read c. A loss names few culprits, so a body with thousands would otherwise need a run for each.
func (l *Log) Suspects(c *cell.Cell) bool {
	return l.Blames(c) || l.BlamesAny() && l.blame.losses >= manyLosses && !l.HasRead(proc.Hide(c))
}

// BlameBody follows Lost, if the run defeated itself by a nested call.
func (l *Log) BlameBody() { l.blame.ownFault = true }

// BlamesBody reports whether BlameBody followed the call's latest loss.
func (l *Log) BlamesBody() bool { return l.BlamesAny() && l.blame.ownFault }
