package main

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/examples/orderbook/book"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
)

func TestRunLosesNothing(t *testing.T) {
	var out strings.Builder
	if err := run(&out, 4, testutil.Scale(5000)); err != nil || !strings.Contains(out.String(), "nothing is missing") {
		t.Errorf("error %v, and report %q", err, &out)
	}
}

func TestAuditFindsALostOrder(t *testing.T) {
	b := book.New()
	ledgers := []ledger{trade(b, 0, 1)}
	if err := audit(b, ledgers); err != nil {
		t.Fatal(err)
	}
	err := mcas.Atomically(func(tx *mcas.Tx) error { b.Cancel(tx, 0); return nil })
	if err != nil || audit(b, ledgers) == nil {
		t.Errorf("the audit passes, or the cancel fails: %v", err)
	}
}

func TestBestPriceTradesFirstAndThenTheEarliest(t *testing.T) {
	b := book.New()
	limit := func(id int, side book.Side, price, quantity int) (trades []book.Trade, err error) {
		err = mcas.Atomically(func(tx *mcas.Tx) (err error) {
			trades, err = b.Limit(tx, book.Order{ID: id, Side: side, Price: price, Quantity: quantity}, nil)
			return err
		})
		return trades, err
	}
	for i, price := range []int{100, 101, 100, 99} {
		if trades, err := limit(9-i, book.Buy, price, 10); err != nil || trades != nil {
			t.Fatal(trades, err)
		}
	}
	trades, err := limit(1, book.Sell, 100, 35)
	want := []book.Trade{{Maker: 8, Taker: 1, Price: 101, Quantity: 10}, {Maker: 9, Taker: 1, Price: 100, Quantity: 10}, {Maker: 7, Taker: 1, Price: 100, Quantity: 10}}
	if err != nil || !slices.Equal(trades, want) {
		t.Errorf("trades %v, error %v", trades, err)
	}
	levels, err := depth(b, 5)
	if err != nil || !slices.Equal(slices.Concat(levels[:]...), []book.Level{{Price: 99, Quantity: 10}, {Price: 100, Quantity: 5}}) {
		t.Errorf("levels %v, error %v", levels, err)
	}
	for _, bad := range [][4]int{{1, 0, 50, 1}, {2, 2, 50, 1}, {2, 0, 0, 1}, {2, 0, 50, 0}} {
		if _, err := limit(bad[0], book.Side(bad[1]), bad[2], bad[3]); !errors.Is(err, book.ErrRefused) {
			t.Errorf("order %v: error %v", bad, err)
		}
	}
}
