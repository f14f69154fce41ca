package lockedbook

import (
	"math/rand/v2"
	"reflect"
	"testing"

	"github.com/lmcas/lmcas/examples/orderbook/book"
	"github.com/lmcas/lmcas/mcas"
)

func TestBothBooksGiveTheSameAnswers(t *testing.T) {
	type answer struct {
		trades    []book.Trade
		err       error
		cancelled int
		depth     [2][]book.Level
	}
	locked, ours, random := New(), book.New(), rand.New(rand.NewPCG(1, 2))
	for range 10_000 {
		o := book.Order{ID: random.IntN(2000), Side: book.Side(random.IntN(2)), Quantity: random.IntN(10)}
		o.Price = 90 + 8*int(o.Side) + random.IntN(12)
		id := random.IntN(4000)
		var want, got answer
		want.trades, want.err = locked.Limit(o, nil)
		want.cancelled, want.depth = locked.Cancel(id), locked.Depth(3)
		err := mcas.Atomically(func(tx *mcas.Tx) error {
			got.trades, got.err = ours.Limit(tx, o, nil)
			got.cancelled, got.depth = ours.Cancel(tx, id), ours.Depth(tx, 3)
			return nil
		})
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%+v gives %+v and error %v; under the mutex, %+v", o, got, err, want)
		}
	}
}
