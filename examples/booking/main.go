// Booking sells trips to many customers at once. A trip is a seat, a room and a
// payment, together or not at all. A customer whose first choice is sold out takes
// the second; if that is too, they wait for a cancellation until their deadline.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/lmcas/lmcas/mcas"
)

type destination struct {
	name                   string
	price                  int
	totalSeats, totalRooms int
	seats, rooms           mcas.Var[int] // still free
}

type customer struct {
	savings int // at the start
	wallet  mcas.Var[int]
	trip    mcas.Var[*destination]
}

type agency struct {
	destinations []*destination
	customers    []customer
	takings      mcas.Var[int]
}

var (
	errCannotPay = errors.New("cannot pay")
	errSoldOut   = errors.New("sold out")
)

// take and pay are ordinary functions, and each is part of whatever transaction calls it.
func take(tx *mcas.Tx, stock *mcas.Var[int]) error {
	left, err := stock.Await(tx, func(n int) bool { return n > 0 })
	stock.Set(tx, left-1) // which an error undoes
	return err
}

func pay(tx *mcas.Tx, from, to *mcas.Var[int], amount int) error {
	if from.Get(tx) < amount {
		return errCannotPay
	}
	from.Set(tx, from.Get(tx)-amount)
	to.Set(tx, to.Get(tx)+amount)
	return nil
}

// reserve never puts a seat back when there is no room: returning an error does that.
func (a *agency) reserve(c *customer, d *destination) func(*mcas.Tx) error {
	return func(tx *mcas.Tx) error {
		if err := take(tx, &d.seats); err != nil {
			return err
		}
		if err := take(tx, &d.rooms); err != nil {
			return err
		}
		c.trip.Set(tx, d)
		return pay(tx, &c.wallet, &a.takings, d.price)
	}
}

func (a *agency) cancel(c *customer) error {
	return mcas.Atomically(func(tx *mcas.Tx) error {
		d := c.trip.Get(tx)
		d.seats.Set(tx, d.seats.Get(tx)+1)
		d.rooms.Set(tx, d.rooms.Get(tx)+1)
		c.trip.Set(tx, nil)
		return pay(tx, &a.takings, &c.wallet, d.price)
	})
}

// serve returns what became of customer i.
func (a *agency) serve(i int, patience time.Duration) (outcome string, err error) {
	c, n := &a.customers[i], len(a.destinations)
	first, second := a.destinations[i%n], a.destinations[(i+1)%n]
	ctx, stop := context.WithTimeout(context.Background(), patience)
	defer stop()
	either := func(tx *mcas.Tx) error { return tx.OrElse(a.reserve(c, first), a.reserve(c, second)) }

	// A last branch that never retries turns waiting into an answer.
	err = mcas.Atomically(func(tx *mcas.Tx) error { return tx.OrElse(either, func(*mcas.Tx) error { return errSoldOut }) })
	waited := errors.Is(err, errSoldOut)
	if waited {
		err = mcas.AtomicallyContext(ctx, either)
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return "gave up waiting", nil
	case errors.Is(err, errCannotPay):
		return "could not pay", nil
	case err != nil:
		return "", err
	case i%4 == 0:
		time.Sleep(patience / 10)
		return "booked, then cancelled", a.cancel(c)
	case waited:
		return "booked after waiting", nil
	case c.trip.Load() == second:
		return "booked their second choice", nil
	}
	return "booked their first choice", nil
}

// audit checks the books as they stand at one instant.
func (a *agency) audit(tx *mcas.Tx) error {
	sold, takings := map[*destination]int{}, 0
	for i := range a.customers {
		c, paid := &a.customers[i], 0
		if d := c.trip.Get(tx); d != nil {
			sold[d]++
			paid = d.price
		}
		takings += paid
		if c.wallet.Get(tx) != c.savings-paid || paid > c.savings {
			return fmt.Errorf("customer %d had %d, owed %d, and has %d", i, c.savings, paid, c.wallet.Get(tx))
		}
	}
	for _, d := range a.destinations {
		if seats, rooms := d.seats.Get(tx), d.rooms.Get(tx); seats+sold[d] != d.totalSeats || rooms+sold[d] != d.totalRooms || min(seats, rooms) < 0 {
			return fmt.Errorf("%s: %d trips sold, with %d seats and %d rooms left", d.name, sold[d], seats, rooms)
		}
	}
	if got := a.takings.Get(tx); got != takings {
		return fmt.Errorf("the takings are %d, not %d", got, takings)
	}
	return nil
}

func newAgency(customers int) *agency {
	a := &agency{customers: make([]customer, customers), destinations: []*destination{
		{name: "coast", price: 300, totalSeats: 20, totalRooms: 10},
		{name: "lakes", price: 400, totalSeats: 30, totalRooms: 40},
		{name: "peaks", price: 500, totalSeats: 70, totalRooms: 60},
	}}
	for _, d := range a.destinations {
		d.seats.Store(d.totalSeats)
		d.rooms.Store(d.totalRooms)
	}
	for i := range a.customers {
		c := &a.customers[i]
		c.savings = 350 + 100*(i%7)
		c.wallet.Store(c.savings)
	}
	return a
}

func (a *agency) run(out io.Writer, patience time.Duration) error {
	outcomes, errs := make([]string, len(a.customers)), make([]error, len(a.customers))
	var wg sync.WaitGroup
	for i := range a.customers {
		wg.Go(func() { outcomes[i], errs[i] = a.serve(i, patience) })
	}
	wg.Wait()
	if err := errors.Join(append(errs, mcas.Atomically(a.audit))...); err != nil {
		return err
	}
	counts := map[string]int{}
	for _, outcome := range outcomes {
		counts[outcome]++
	}
	for _, outcome := range slices.Sorted(maps.Keys(counts)) {
		fmt.Fprintf(out, "%5d %s\n", counts[outcome], outcome)
	}
	fmt.Fprintf(out, "the books balance, with takings of %d\n", a.takings.Load())
	return nil
}

func main() {
	customers := flag.Int("customers", 200, "number of customers")
	patience := flag.Duration("patience", 500*time.Millisecond, "how long a customer waits when sold out")
	flag.Parse()
	if *customers < 1 || *customers > 100_000 || *patience <= 0 || flag.NArg() > 0 {
		fmt.Fprintln(os.Stderr, "booking: need 1 to 100000 customers, a positive patience, and no other arguments")
		os.Exit(2)
	}
	if err := newAgency(*customers).run(os.Stdout, *patience); err != nil {
		fmt.Fprintln(os.Stderr, "booking:", err)
		os.Exit(1)
	}
}
