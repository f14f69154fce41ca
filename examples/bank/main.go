// Bank moves money between accounts on many goroutines, without a lock, while an
// auditor checks that snapshots of all the accounts always add up.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"github.com/lmcas/lmcas"
)

const openingBalance = 100

type bank []*lmcas.Int64

func newBank(accounts int) bank {
	b := make(bank, accounts)
	for i := range b {
		b[i] = new(lmcas.Int64)
		b[i].Store(openingBalance)
	}
	return b
}

// transfer moves amount at one instant, unless that would overdraw the account.
func (b bank) transfer(from, to int, amount int64) bool {
	return lmcas.Update([]*lmcas.Int64{b[from], b[to]}, func(balances []int64) bool {
		balances[0] -= amount
		balances[1] += amount
		return balances[0] >= 0
	})
}

// audit checks all the balances as they were at one instant.
func (b bank) audit() error {
	var total int64
	for account, balance := range lmcas.Snapshot(nil, b...) {
		if balance < 0 {
			return fmt.Errorf("account %d is overdrawn: %d", account, balance)
		}
		total += balance
	}
	if want := int64(len(b)) * openingBalance; total != want {
		return fmt.Errorf("the accounts total %d, not %d", total, want)
	}
	return nil
}

func (b bank) run(out io.Writer, goroutines int, duration time.Duration) error {
	var made, refused atomic.Int64
	var tellers sync.WaitGroup
	start := time.Now()
	open := func() bool { return time.Since(start) < duration }
	for range goroutines {
		tellers.Go(func() {
			const batch = 256 // between looks at the clock
			for open() {
				var n int64
				for range batch {
					from := rand.N(len(b))
					to := (from + 1 + rand.N(len(b)-1)) % len(b)
					if b.transfer(from, to, 1+rand.Int64N(openingBalance/2)) {
						n++
					}
				}
				made.Add(n)
				refused.Add(batch - n)
			}
		})
	}
	audits := 0
	var err error
	for ; err == nil && open(); audits++ {
		err = b.audit()
	}
	tellers.Wait()
	seconds := time.Since(start).Seconds()
	if err = errors.Join(err, b.audit()); err != nil {
		return err
	}
	fmt.Fprintf(out, "%d accounts, %d goroutines, %.1f s\n", len(b), goroutines, seconds)
	fmt.Fprintf(out, "%.0f transfers a second (%d made, %d refused as overdrafts)\n",
		float64(made.Load())/seconds, made.Load(), refused.Load())
	fmt.Fprintf(out, "%d audits, every total %d\n", audits, len(b)*openingBalance)
	stats, path := lmcas.ReadStats(), "the 2k path: two locked instructions a word"
	if stats.Restartable {
		path = "the restartable path: one locked instruction a word"
	}
	fmt.Fprintf(out, "ran on %s; %d operations were helped, and %d restarted\n", path, stats.Helps, stats.Restarts)
	return nil
}

func main() {
	accounts := flag.Int("accounts", 1000, "number of accounts")
	goroutines := flag.Int("goroutines", 8, "goroutines that make transfers")
	duration := flag.Duration("duration", 2*time.Second, "how long to run")
	flag.Parse()
	if *accounts < 2 || *accounts > lmcas.MaxRecords || *goroutines < 1 || *duration <= 0 || flag.NArg() > 0 {
		fmt.Fprintf(os.Stderr, "bank: need 2 to %d accounts, at least 1 goroutine, a positive duration, and no other arguments\n", lmcas.MaxRecords)
		os.Exit(2)
	}
	if err := newBank(*accounts).run(os.Stdout, *goroutines, *duration); err != nil {
		fmt.Fprintln(os.Stderr, "bank:", err)
		os.Exit(1)
	}
}
