package lmcas

import "github.com/lmcas/lmcas/internal/race"

// Update loads the words, lets f edit their values, and commits the result at
// one instant, retrying with backoff if a word has changed. It returns f's
// answer; if that is false, or f panics, nothing changes.
//
// f may run many times, and may see values from different moments. Its answer
// counts, either way, only if the values that it saw all held at one instant.
// It must not keep the slice, which is reused.
//
// The words follow the rules of [CompareAndSwap].
func Update[T ~int64 | ~uint64](words []*Word[T], f func(values []T) bool) bool {
	prefetch(words) // first, so that the misses hide what follows
	checkCount(len(words))
	if f == nil {
		panic("lmcas: nil function passed to Update")
	}
	w := workspaces.Get()
	values := valuesFor[T](w, len(words))
	var few [stackRecords]Record
	records := w.recordsFor(len(words), &few)
	if asking && wanted.address.Load() != 0 {
		for _, word := range words {
			checkWord(word)
			w.turn.giveWay(word.location())
		}
	}
	for ; ; w.turn.lost(records[0].word) {
		for i, word := range words {
			checkWord(word)
			v := word.Load()
			values[i], records[i] = v, word.Change(v, 0)
		}
		answer := f(values)
		for i, v := range values {
			r := &records[i]
			old, _ := r.values.integers()
			if r.values = integerValues(old, uint64(v)); !answer {
				r.values, r.compareOnly = integerValues(old, old), race.Set()
			}
		}
		if CompareAndSwap(records...) {
			w.turn.won()
			w.release(len(words))
			return answer
		}
	}
}
