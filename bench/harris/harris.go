// Package harris is the benchmarks' lock-free baseline: the multi-word
// compare-and-swap of Harris, Fraser and Pratt (2002), which reserves two bits of
// every word and takes 3k+1 atomic instructions.
//
// It has every advantage that is fair. Each thread reuses one descriptor of each
// kind, told apart by sequence numbers as Arbel-Raviv and Brown proposed, so it
// allocates and reclaims nothing. Callers hold a Thread, and sort their entries.
// Words are indexes, so there is no write barrier. Descriptors are filled with
// the same cheap stores that lmcas uses.
package harris

import (
	_ "sync/atomic" // see package atom

	"github.com/lmcas/lmcas/internal/atom"
)

// MaxEntries is the most words in one operation.
const MaxEntries = 128

// A word holds a value times four, or a reference: sequence<<10 | thread<<2 | kind.
const (
	kindMask  = 3
	rdcssKind = 1
	mcasKind  = 2

	maxThreads    = 1 << 8
	sequenceShift = 10
)

// An operation's state is its reference, with one of these in place of the kind.
const (
	undecided = 1 + iota
	succeeded
	failed
)

// A Memory is an array of 62-bit words.
type Memory struct {
	words   []atom.Uint64
	threads [maxThreads]atom.Pointer[Thread]
	count   atom.Uint64
}

// NewMemory returns so many words, all zero.
func NewMemory(words int) *Memory { return &Memory{words: make([]atom.Uint64, words)} }

// An Entry is one word's part in an operation.
type Entry struct{ Index, Old, New uint64 }

// A Thread is one goroutine's descriptors. It changes a descriptor's reference
// before its other fields, so a helper that reads those and then finds the same
// reference has read one operation's.
type Thread struct {
	_      [64]byte
	memory *Memory
	words  []atom.Uint64 // memory's

	// The restricted double-compare single-swap: put operation into a word that
	// holds old, provided that it is still undecided.
	rdcss struct{ reference, operation, index, old atom.Uint64 }

	state, length atom.Uint64
	entries       [MaxEntries]struct{ index, old, new atom.Uint64 }
}

// NewThread registers a thread. There may be 256.
func (m *Memory) NewThread() *Thread {
	id, t := m.count.Add(1)-1, &Thread{memory: m, words: m.words}
	atom.StoreRelease(&t.rdcss.reference, id<<2|rdcssKind)
	atom.StoreRelease(&t.state, id<<2)
	m.threads[id].Store(t)
	return t
}

func (m *Memory) owner(reference uint64) *Thread { return m.threads[reference>>2%maxThreads].Load() }

// At returns a word for Load, which would not inline if it took the index.
func (t *Thread) At(index uint64) *atom.Uint64 { return &t.words[index] }

// Load returns a word's value.
func (t *Thread) Load(word *atom.Uint64) (v uint64) {
	if v = word.Load(); v&kindMask == 0 {
		return v >> 2
	}
	return t.settle(word)
}

func (t *Thread) settle(word *atom.Uint64) uint64 {
	for {
		v := word.Load()
		if v&kindMask == 0 {
			return v >> 2
		}
		t.help(v)
	}
}

// CompareAndSwap applies the entries, which are in order of Index, at one instant.
func (t *Thread) CompareAndSwap(entries []Entry) bool {
	operation := t.state.Load()&^kindMask + 1<<sequenceShift
	atom.StoreRelease(&t.state, operation|undecided)
	atom.StoreRelease(&t.length, uint64(len(entries)))
	shared := t.entries[:len(entries)]
	for i, e := range entries {
		atom.StoreRelease(&shared[i].index, e.Index)
		atom.StoreRelease(&shared[i].old, e.Old)
		atom.StoreRelease(&shared[i].new, e.New)
	}
	return t.run(t, operation, entries)
}

// help finishes whatever a word refers to, unless that has finished.
func (t *Thread) help(reference uint64) {
	owner := t.memory.owner(reference)
	if reference&kindMask == rdcssKind {
		d := &owner.rdcss
		operation, index, old := d.operation.Load(), d.index.Load(), d.old.Load()
		if d.reference.Load() == reference {
			complete(&t.words[index], reference, t.memory.owner(operation), operation, old)
		}
		return
	}
	var buffer [MaxEntries]Entry
	entries := buffer[:owner.length.Load()]
	for i := range entries {
		e := &owner.entries[i]
		entries[i] = Entry{e.index.Load(), e.old.Load(), e.new.Load()}
	}
	if operation := reference &^ kindMask; owner.state.Load()&^kindMask == operation {
		t.run(owner, operation, entries)
	}
}

// complete ends an RDCSS whose reference is in word.
func complete(word *atom.Uint64, reference uint64, owner *Thread, operation, old uint64) {
	if owner.state.Load() == operation|undecided {
		word.CompareAndSwap(reference, operation|mcasKind)
	} else {
		word.CompareAndSwap(reference, old)
	}
}

// run is both phases of owner's operation. Its result is only for the owner.
func (t *Thread) run(owner *Thread, operation uint64, entries []Entry) bool {
	words, outcome, taken := t.words, uint64(succeeded), 0
	for taken < len(entries) && owner.state.Load() == operation|undecided {
		e := &entries[taken]
		word, old := &words[e.Index], e.Old<<2
		reference := t.rdcss.reference.Load() + 1<<sequenceShift
		atom.StoreRelease(&t.rdcss.reference, reference)
		atom.StoreRelease(&t.rdcss.operation, operation)
		atom.StoreRelease(&t.rdcss.index, e.Index)
		atom.StoreRelease(&t.rdcss.old, old)
		if word.CompareAndSwap(old, reference) {
			complete(word, reference, owner, operation, old)
			taken++
		} else if v := word.Load(); v == operation|mcasKind {
			taken++
		} else if v&kindMask != 0 {
			t.help(v)
		} else if v != old {
			outcome = failed
			break
		}
	}
	owner.state.CompareAndSwap(operation|undecided, operation|outcome)

	switch owner.state.Load() {
	case operation | succeeded:
		for i := range entries {
			words[entries[i].Index].CompareAndSwap(operation|mcasKind, entries[i].New<<2)
		}
		return true
	case operation | failed:
		for i := range entries {
			// A slow RDCSS could still put in a reference, which would outlive the descriptor.
			word := &words[entries[i].Index]
			if v := word.Load(); v&kindMask == rdcssKind {
				t.help(v)
			}
			if word.Load() == operation|mcasKind {
				word.CompareAndSwap(operation|mcasKind, entries[i].Old<<2)
			}
		}
	}
	return false
}
