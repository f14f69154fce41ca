// Workstealing counts the solutions of the n-queens puzzle on a small scheduler, in which
// each worker has a deque of tasks. The scheduler itself is in queens/queens.go.
package main

import (
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/lmcas/lmcas/container/deque"
	"github.com/lmcas/lmcas/examples/workstealing/queens"
)

// lastRows is how many rows are too few to be worth splitting into tasks.
const lastRows = 7

func run(out io.Writer, size, workers int) error {
	board, deques := queens.NewBoard(size), make([]queens.Deque, workers)
	for i := range deques {
		deques[i] = deque.New[queens.Board]()
	}
	var total int64
	for i, r := range queens.Solve(board, lastRows, deques) {
		fmt.Fprintf(out, "worker %d: %7d tasks, %3d steals\n", i, r.Tasks, r.Steals)
		total += r.Solutions
	}
	if want := board.Solutions(); total != want {
		return fmt.Errorf("the workers found %d solutions, and a sequential run %d", total, want)
	}
	fmt.Fprintf(out, "%d queens: %d solutions, as in a sequential run\n", size, total)
	return nil
}

func main() {
	size := flag.Int("queens", 14, "size of the board")
	workers := flag.Int("workers", 4, "number of workers")
	flag.Parse()
	if *size < 1 || *size > 20 || *workers < 1 || flag.NArg() > 0 {
		fmt.Fprintln(os.Stderr, "workstealing: need 1 to 20 queens, at least 1 worker, and no other arguments")
		os.Exit(2)
	}
	if err := run(os.Stdout, *size, *workers); err != nil {
		fmt.Fprintln(os.Stderr, "workstealing:", err)
		os.Exit(1)
	}
}
