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
	checkCount(len(words))
	prefetch(words[:min(len(words), roomRecords)]) // first, so that the misses hide what follows
	if f == nil {
		panic("lmcas: nil function passed to Update")
	}
	w := workspaces.Get()
	values := valuesFor[T](w, len(words))
	borrowed := 0

	// The record of words[i] is records[place[i]]. A small operation is sorted
	// here, once; a large one keeps its order, for CompareAndSwap to sort.
	var small [smallRecords]Record
	var place [smallRecords]uint8
	var records []Record
	if len(words) <= smallRecords {
		records = small[:len(words)]
		for i, a := range words {
			for j, b := range words[:i] {
				before := uint8(count(a.location().order() < b.location().order()))
				place[j] += before
				place[i] += 1 - before
			}
		}
	} else {
		borrowed = len(words)
		records = w.recordsFor(borrowed)
	}
	at := func(i int) *Record {
		if borrowed == 0 {
			i = int(place[i])
		}
		return &records[i]
	}
	for i, word := range words {
		checkWord(word)
		at(i).word = word.location()
	}

	for backoff := (Backoff{}); ; {
		for i := range values {
			r := at(i)
			v := r.word.integer().Load()
			if mayCarryGlobalMark(v) {
				v = loadSlow(r.word.integer())
			}
			r.compareOnly, r.values, values[i] = race.Set(), integerValues(v, v), T(v)
		}
		answer := f(values)
		if answer {
			for i, new := range values {
				r := at(i)
				old, _ := r.values.integers()
				r.compareOnly, r.values = race.Flag{}, integerValues(old, uint64(new))
			}
		}
		if CompareAndSwap(records...) {
			w.wins++
			w.release(borrowed)
			return answer
		}
		// A loss after many wins is chance, and a wait would be wasted. Losses close
		// together mean hot words, on which the winner is best left alone.
		if w.wins < chanceWins {
			backoff.Wait()
		}
		w.wins = 0
	}
}
