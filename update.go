package lmcas

import (
	"unsafe" // views one pooled buffer as any word type

	"github.com/lmcas/lmcas/internal/machine"
	"github.com/lmcas/lmcas/internal/proc"
	"github.com/lmcas/lmcas/internal/race"
	"github.com/lmcas/lmcas/internal/scratch"
	"github.com/lmcas/lmcas/internal/wait"
)

// Update loads the words, lets f edit their values, and commits the result at
// one instant, retrying with backoff if a word has changed. It returns f's
// answer; if that is false, or f panics, nothing changes.
//
// f may run many times, and may see values from different moments. Its answer
// counts, either way, only if the values that it saw all held at one instant.
// It must not keep the slice, which is reused, or write to the words themselves.
//
// An Update that keeps losing claims a turn, and other Updates of its words stand
// back for about twice as long as its f takes, and at most 10 ms. Other writes
// never do, so those, or an f that takes longer, can still starve it.
//
// The words follow the rules of [CompareAndSwap].
func Update[T Integer](words []*Word[T], f func(values []T) bool) bool {
	if len(words) > roomRecords || unsafe.Sizeof(T(0)) != 8 {
		return updateAny(words, f)
	}
	checkFunction(f)
	// f may reuse the caller's slice. On the stack, a copy needs no write barriers.
	if len(words) <= 4 {
		words = ownCopy(make([]*Word[T], 4), words)
	} else {
		words = append(make([]*Word[T], 0, roomRecords), words...)
	}
	item := workspaces.Get() // one that a panic strands holds nothing of the user's
	w := &item.Value
	for {
		if !loadWords(erased(words), &w.old[0], &w.values[0], len(words)) {
			loadEach(words, w.old[:], w.values[:])
		}
		answer := f((*[roomRecords]T)(unsafe.Pointer(&w.values))[:len(words):len(words)])
		progress := declined
		if answer && wait.Quiet() && !isPair(words) {
			progress = swapAll(erased(words), &w.old[0], &w.values[0], len(words), 0)
		}
		if progress == swapped || settle(&w.turn, words, w.old[:], w.values[:], answer, progress) {
			w.turn.End()
			item.Put()
			return answer
		}
	}
}

// updateAny is Update for values that f cannot edit where the fast path reads them.
func updateAny[T Integer](words []*Word[T], f func(values []T) bool) bool {
	checkCount(len(words))
	checkFunction(f)
	item := workspaces.Get()
	w, n := &item.Value, len(words)
	words = append(make([]*Word[T], 0, roomRecords), words...)
	old, new, values := w.old[:], w.values[:], (*[roomRecords]T)(unsafe.Pointer(&w.narrow))[:]
	if n > roomRecords {
		old, new, values = make([]uint64, n), make([]uint64, n), make([]T, n)
	}
	for values = values[:n:n]; ; {
		machine.Prefetch(words)
		loadEach(words, old, new)
		for i := range values {
			values[i] = T(old[i])
		}
		answer := f(values)
		for i, v := range values {
			new[i] = uint64(v)
		}
		if settle(&w.turn, words, old, new, answer, declined) {
			w.turn.End()
			item.Put()
			return answer
		}
	}
}

// ownCopy is for a few words, which would take longer to copy by a call.
func ownCopy[W any](room, words []*W) []*W {
	//lint:ignore S1001 copy is that call
	for i, word := range words {
		room[i] = word
	}
	return room[:len(words)]
}

// A workspace is memory for one Update.
type workspace struct {
	turn                wait.Turn
	old, values, narrow [roomRecords]uint64
}

var workspaces scratch.Pool[workspace]

func checkFunction[T any](f func([]T) bool) {
	if f == nil {
		panic("lmcas: nil function passed to Update")
	}
}

// loadEach is loadWords for words that may be nil, marked or escaped.
func loadEach[T Integer](words []*Word[T], old, values []uint64) {
	for i, word := range words {
		checkWord(word)
		old[i] = uint64(word.Load())
		values[i] = old[i]
	}
}

// settle finishes one try, unless that has got somewhere already, and reports whether
// it succeeded. If not, it returns when it is time for the next.
func settle[T Integer](turn *wait.Turn, words []*Word[T], old, new []uint64, answer bool, progress outcome) bool {
	addresses := wait.Words{Len: len(words), At: func(i int) uint64 { return proc.Hide(words[i]) }}
	if progress == declined {
		if !answer {
			new = old
		} else if !wait.Quiet() {
			turn.StandBack(addresses)
		}
		if !isPair(words) {
			progress = swapAll(erased(words), &old[0], &new[0], len(words), 0)
		}
	}
	if progress == declined {
		progress = outcomeOf(swapAsRecords(words, old, new, answer))
	}
	if progress != swapped {
		turn.Lost(addresses)
	}
	return progress == swapped
}

func swapAsRecords[T Integer](words []*Word[T], old, new []uint64, writes bool) bool {
	var buffer recordBuffer
	records := buffer.take(len(words))
	defer buffer.release()
	for i, word := range words {
		records[i] = word.Change(T(old[i]), T(new[i]))
		if !writes {
			records[i].compareOnly = race.Set()
		}
	}
	return CompareAndSwap(records...)
}
