// Orderbook has traders place and cancel limit orders in one book, while a reporter reads
// its depth from views. At the end, an audit accounts for every unit that was offered.
package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"math"
	"math/rand/v2"
	"os"
	"sync"
	"time"

	"github.com/lmcas/lmcas/examples/orderbook/book"
	"github.com/lmcas/lmcas/mcas"
)

// A ledger is one trader's own record of what the book has told it.
type ledger struct {
	offered, cancelled [2]int // by side
	traded             int
	err                error
}

// trade places orders with the IDs from first on, and cancels what is left of most of them.
func trade(b *book.Book, first, orders int) (l ledger) {
	const lifetime = 200 // in orders; even, so that an order replaces one of its own side
	for id := first; id < first+orders; id++ {
		o := book.Order{ID: id, Side: book.Side(id % 2), Price: 90 + id%2*8 + rand.N(12), Quantity: 1 + rand.N(100)}
		var trades []book.Trade
		var cancelled int
		l.err = mcas.Atomically(func(tx *mcas.Tx) (err error) { // nobody sees the old order and the new together
			if old := id - lifetime; old >= first && old%5 != 0 {
				cancelled = b.Cancel(tx, old)
			}
			trades, err = b.Limit(tx, o, nil)
			return err
		})
		if l.err != nil {
			break
		}
		l.offered[o.Side] += o.Quantity
		l.cancelled[o.Side] += cancelled
		for _, t := range trades {
			l.traded += t.Quantity
		}
	}
	return l
}

// depth reads both sides at one instant, at which no buyer may be able to trade with a seller.
func depth(b *book.Book, most int) (levels [2][]book.Level, err error) {
	err = mcas.View(func(tx *mcas.Tx) error {
		levels = b.Depth(tx, most)
		if bids, asks := levels[book.Buy], levels[book.Sell]; len(bids) > 0 && len(asks) > 0 && bids[0].Price >= asks[0].Price {
			return fmt.Errorf("a bid of %d rests beside an ask of %d", bids[0].Price, asks[0].Price)
		}
		return nil
	})
	return levels, err
}

// audit checks that, on each side, all that was offered has traded, been cancelled, or rests.
func audit(b *book.Book, ledgers []ledger) error {
	levels, err := depth(b, math.MaxInt)
	for side := range levels {
		missing := 0
		for _, l := range ledgers {
			missing += l.offered[side] - l.traded - l.cancelled[side]
		}
		for _, level := range levels[side] {
			missing -= level.Quantity
		}
		if missing != 0 {
			err = errors.Join(err, fmt.Errorf("%d units are missing on side %d", missing, side))
		}
	}
	return err
}

func run(out io.Writer, traders, orders int) error {
	b, ledgers := book.New(), make([]ledger, traders)
	trading, closeMarket := context.WithCancel(context.Background())
	go func() {
		defer closeMarket()
		var wg sync.WaitGroup
		for i := range ledgers {
			wg.Go(func() { ledgers[i] = trade(b, i*orders, orders) })
		}
		wg.Wait()
	}()
	var failure error
	reports := 0
	for ; trading.Err() == nil; reports++ {
		_, err := depth(b, 5)
		failure = errors.Join(failure, err)
		time.Sleep(time.Millisecond)
	}

	traded := 0
	for _, l := range ledgers {
		traded += l.traded
		failure = errors.Join(failure, l.err)
	}
	levels, err := depth(b, 5)
	if err := errors.Join(failure, err, audit(b, ledgers)); err != nil {
		return err
	}
	fmt.Fprintf(out, "bids %v\nasks %v\n", levels[book.Buy], levels[book.Sell])
	fmt.Fprintf(out, "%d orders traded %d units, beside %d depth reports, and nothing is missing\n", traders*orders, traded, reports)
	return nil
}

func main() {
	if err := run(os.Stdout, 8, 25_000); err != nil {
		log.Fatal(err)
	}
}
