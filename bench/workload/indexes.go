package workload

import (
	"cmp"
	"fmt"
	"math"
	"sync/atomic"

	"github.com/hashicorp/go-memdb"

	"github.com/lmcas/lmcas/bench/lockedbook"
	"github.com/lmcas/lmcas/examples/orderbook/book"
	"github.com/lmcas/lmcas/mcas"
	"github.com/lmcas/lmcas/mcas/collection"
)

// This file has programs that need an ordered map in a transaction.

func orPanic(err error) {
	if err != nil {
		panic(err)
	}
}

// A market is either order book.
type market struct {
	limit  func(book.Order, []book.Trade) ([]book.Trade, error)
	cancel func(id int) int
	depth  func(most int) [2][]book.Level
}

//go:noinline
func ourMarket() market {
	b := book.New()
	return market{
		func(o book.Order, room []book.Trade) (trades []book.Trade, err error) {
			err = mcas.Atomically(func(tx *mcas.Tx) (err error) { trades, err = b.Limit(tx, o, room); return err })
			return trades, err
		},
		func(id int) (left int) {
			orPanic(mcas.Atomically(func(tx *mcas.Tx) error { left = b.Cancel(tx, id); return nil }))
			return left
		},
		func(most int) (levels [2][]book.Level) {
			orPanic(mcas.View(func(tx *mcas.Tx) error { levels = b.Depth(tx, most); return nil }))
			return levels
		},
	}
}

func lockedMarket() market {
	b := lockedbook.New()
	return market{b.Limit, b.Cancel, b.Depth}
}

// trading counts an order and a cancel as one operation. Each side has 100 prices, of which
// 20 overlap, and orders are cancelled after about 2,000 others. One operation in 100 also reads the depth.
//
//go:noinline
func trading(name string, goroutines int, open func() market) Contestant {
	return throughput(name, goroutines, func() state {
		m, unaccounted := open(), make([]padded[int], goroutines)
		return state{func(trader int) worker {
			r, next, own, room := newRandom(trader), alone[int](), &unaccounted[trader].v, make([]book.Trade, 0, 128)
			return func(n int) {
				for range n {
					*next++
					id, side := *next*goroutines+trader, r.below(2, false)
					o := book.Order{ID: id, Side: book.Side(side), Price: 1000 + 80*side + r.below(100, false), Quantity: 1 + r.below(100, false)}
					trades, err := m.limit(o, room)
					orPanic(err)
					*own += o.Quantity - m.cancel(id-2000/goroutines*goroutines)
					for _, t := range trades {
						*own -= 2 * t.Quantity
					}
					if *next%100 == 0 {
						m.depth(5)
					}
				}
			}
		}, func(int) error {
			missing := 0
			for i := range unaccounted {
				missing += unaccounted[i].v
			}
			for _, levels := range m.depth(math.MaxInt) {
				for _, level := range levels {
					missing -= level.Quantity
				}
			}
			return expect("the quantity that is missing", missing, 0)
		}}
	})
}

// A row is found by its ID, or in the order of its Score.
type row struct{ ID, Score int }

func (r row) compare(other row) int {
	if r.Score != other.Score {
		return cmp.Compare(r.Score, other.Score)
	}
	return cmp.Compare(r.ID, other.ID)
}

// An indexedTable has one transaction for each call. Put adds or replaces a row, and scan
// visits up to so many from a score on.
type indexedTable struct {
	put  func(row)
	scan func(from, most int) (visited int)
}

//go:noinline
func ourIndexedTable() indexedTable {
	rows, index := new(collection.Map[int, row]), collection.NewOrderedMapFunc[row, struct{}](row.compare)
	return indexedTable{
		func(r row) {
			orPanic(mcas.Atomically(func(tx *mcas.Tx) error {
				if old, ok := rows.Get(tx, r.ID); ok {
					index.Delete(tx, old)
				}
				rows.Set(tx, r.ID, r)
				index.Set(tx, r, struct{}{})
				return nil
			}))
		},
		func(from, most int) (visited int) {
			orPanic(mcas.View(func(tx *mcas.Tx) error {
				visited = 0
				for key := range index.From(tx, row{Score: from}) {
					if r, _ := rows.Get(tx, key.ID); r.Score >= from { // memdb's index also leads to the row
						visited++
					}
					if visited == most {
						break
					}
				}
				return nil
			}))
			return visited
		},
	}
}

//go:noinline
func memdbTable() indexedTable {
	db, err := memdb.NewMemDB(&memdb.DBSchema{Tables: map[string]*memdb.TableSchema{"rows": {Name: "rows", Indexes: map[string]*memdb.IndexSchema{
		"id":    {Name: "id", Unique: true, Indexer: &memdb.IntFieldIndex{Field: "ID"}},
		"score": {Name: "score", Indexer: &memdb.IntFieldIndex{Field: "Score"}},
	}}}})
	orPanic(err)
	return indexedTable{
		func(r row) {
			txn := db.Txn(true)
			orPanic(txn.Insert("rows", &r))
			txn.Commit()
		},
		func(from, most int) (visited int) {
			rows, err := db.Txn(false).LowerBound("rows", "score", from)
			orPanic(err)
			for r := rows.Next(); r != nil; r = rows.Next() {
				if r.(*row).Score >= from {
					visited++
				}
				if visited == most {
					break
				}
			}
			return visited
		},
	}
}

// usingTable keeps its table in t from turn to turn. Scans start in the lower half of the
// scores, so that they never run out of rows.
//
//go:noinline
func usingTable(name string, build func() indexedTable, t *indexedTable, x mix) Contestant {
	const scores = 1 << 30
	return throughput(name, x.goroutines, func() state {
		if t.put == nil {
			*t = build()
			r := newRandom(-2)
			for id := range x.keys {
				t.put(row{id, r.below(scores, false)})
			}
		}
		short, t := alone[atomic.Int64](), *t
		return state{func(int) worker {
			r := alone[random]()
			*r = anyRandom() // or a turn would give rows the scores that the last gave them
			return func(n int) {
				for range n {
					if r.below(100, false) < x.percentWrites {
						t.put(row{r.below(x.keys, false), r.below(scores, false)})
					} else if t.scan(r.below(scores/2, false), rangeKeys) != rangeKeys {
						short.Add(1)
					}
				}
			}
		}, func(int) error {
			return cmp.Or(expect("the count of short scans", short.Load(), 0), expect("the count of rows", t.scan(0, math.MaxInt), x.keys))
		}}
	})
}

func indexCases(grid Grid) (cases []Case) {
	for _, goroutines := range []int{1, 2, 100} {
		cases = append(cases, duel("an order book, "+crowd(goroutines),
			trading("collections", goroutines, ourMarket), trading("Mutex, tidwall/btree and map", goroutines, lockedMarket)))
	}
	rows := 1000
	if grid.Thorough {
		rows = 100_000
	}
	for _, x := range []mix{{rows, 100, 1}, {rows, 100, 2}, {rows, 100, 100}, {rows, 0, 1}, {rows, 50, 2}} {
		work := map[int]string{100: "updates", 0: "scans of 100", 50: "half of each"}[x.percentWrites]
		tables := make([]indexedTable, 2)
		c := duel(fmt.Sprintf("an indexed table of %s rows, %s, %s", Grouped(rows), work, crowd(x.goroutines)),
			usingTable("collections", ourIndexedTable, &tables[0], x), usingTable("go-memdb", memdbTable, &tables[1], x))
		c.Release = func() { clear(tables) }
		cases = append(cases, c)
	}
	return cases
}
