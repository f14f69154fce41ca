package tree

import (
	"cmp"
	"math"
	"slices"
	"testing"
)

func searchesAgree[K cmp.Ordered](t *testing.T, keys ...K) {
	o := Natural[K]()
	for n := range len(keys) + 1 {
		for _, key := range keys {
			wantAt, wantFound := slices.BinarySearch(keys[:n], key)
			if at, found := searchWords(keys[:n], key, o.flip); !o.integers || at != wantAt || found != wantFound {
				t.Errorf("%T %v is at %d, %v in %v", key, key, at, found, keys[:n])
			}
		}
	}
}

func TestWordsSortAsTheirKeysDo(t *testing.T) {
	type named uint32
	searchesAgree(t, math.MinInt, -7, -1, 0, 1, 2, 3, 4, 5, math.MaxInt)
	searchesAgree[int32](t, math.MinInt32, -1, 0, 1, math.MaxInt32)
	searchesAgree[int64](t, math.MinInt64, -1<<32, -1, 0, 1<<32, math.MaxInt64)
	searchesAgree[named](t, 0, 1, math.MaxInt32, math.MaxInt32+1, math.MaxUint32)
	searchesAgree[uint64](t, 0, 1<<32, math.MaxInt64, math.MaxInt64+1, math.MaxUint64)
	searchesAgree[uint](t, 0, 1, math.MaxInt+1, math.MaxUint)
	if Natural[float64]().integers || Natural[int16]().integers || Natural[string]().integers {
		t.Error("another kind of key is taken for a word")
	}
}
