package lmcas

import (
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/escape"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/wait"
)

// This file is the protocol for one word, which needs no group of its own.

// read is CAS_READ: it returns what the word holds, helping until that is no mark.
func (l location) read() value { return l.readWith(wait.Patience) }

func (l location) readWith(patience int) value {
	for {
		v := l.load()
		m, marked := v.mark()
		if !marked {
			return v
		}
		race.Disable()
		conflict{l, m}.resolve(patience)
		race.Enable()
	}
}

// exchange is a single-word compare-and-swap that returns the value seen.
func (l location) exchange(old, new value) (seen value) {
	for !l.compareAndSwap(old, new) {
		if seen = l.read(); seen != old {
			return seen
		}
	}
	return old
}

// exchangeSlow is CompareAndExchange among marks and escaped values.
func exchangeSlow(w *atom.Uint64, old, new uint64) (seen uint64) {
	for {
		held := integerAt(w).read().bits
		if seen = escape.Decode(held); seen != old || w.CompareAndSwap(held, escape.Intern(new)) {
			return seen
		}
	}
}
