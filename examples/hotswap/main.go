//go:build unix

// Hotswap serves queries from a memory-mapped file that a writer keeps replacing.
// Each old mapping is unmapped by its hazard-pointer callback; if that ran while
// a reader was still inside, the program would crash.
package main

import (
	"context"
	"encoding/binary"
	"errors"
	"flag"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas/hp"
)

const entries = 4096

// An index is one version of the file. Entry i holds version + i.
type index struct {
	version uint64
	mapping []byte
}

// publish writes a version of the file, renames it into place, and maps it.
func publish(path string, version uint64) (*index, error) {
	var data []byte
	for i := range uint64(entries) {
		data = binary.LittleEndian.AppendUint64(data, version+i)
	}
	if err := os.WriteFile(path+".new", data, 0o600); err != nil {
		return nil, err
	}
	if err := os.Rename(path+".new", path); err != nil {
		return nil, err
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	mapping, err := unix.Mmap(int(file.Fd()), 0, len(data), unix.PROT_READ, unix.MAP_SHARED)
	return &index{version, mapping}, err
}

// correct looks up some entries, and reports whether they are this version's.
func (x *index) correct() bool {
	for range 16 {
		if i := rand.Uint64N(entries); binary.LittleEndian.Uint64(x.mapping[8*i:]) != x.version+i {
			return false
		}
	}
	return true
}

func run(out io.Writer, readers int, duration time.Duration) error {
	dir, err := os.MkdirTemp("", "hotswap")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)

	var mapped, reads, wrong atomic.Int64
	// Mappings are large and swaps are rare, so scan at every swap.
	domain := hp.NewDomain(hp.WithThreshold(1, 0))
	cell := hp.NewCell(domain, nil, func(x *index) {
		if unix.Munmap(x.mapping) == nil {
			mapped.Add(-1)
		}
	})

	ctx, stop := context.WithTimeout(context.Background(), duration)
	defer stop()
	var wg sync.WaitGroup
	for range readers {
		wg.Go(func() {
			var n int64
			for ctx.Err() == nil {
				cell.Read(func(x *index) {
					if x == nil {
						return
					}
					n++
					if !x.correct() {
						wrong.Add(1)
					}
				})
			}
			reads.Add(n)
		})
	}

	var swaps, most int64
	for ; err == nil && ctx.Err() == nil; swaps++ {
		var x *index
		if x, err = publish(filepath.Join(dir, "index"), uint64(swaps)); err == nil {
			most = max(most, mapped.Add(1))
			cell.Store(x)
		}
	}
	stop()
	wg.Wait()
	cell.Store(nil)
	if err := errors.Join(err, domain.Close(context.Background())); err != nil {
		return err
	}
	if wrong.Load() != 0 || mapped.Load() != 0 {
		return fmt.Errorf("%d wrong answers, and %d mappings left", wrong.Load(), mapped.Load())
	}
	fmt.Fprintf(out, "%d reads by %d readers, %d swaps, at most %d mappings alive at once\n", reads.Load(), readers, swaps, most)
	return nil
}

func main() {
	readers := flag.Int("readers", 4, "goroutines that query the file")
	duration := flag.Duration("duration", 2*time.Second, "how long to run")
	flag.Parse()
	if *readers < 1 || *duration <= 0 || flag.NArg() > 0 {
		fmt.Fprintln(os.Stderr, "hotswap: need at least 1 reader, a positive duration, and no other arguments")
		os.Exit(2)
	}
	if err := run(os.Stdout, *readers, *duration); err != nil {
		fmt.Fprintln(os.Stderr, "hotswap:", err)
		os.Exit(1)
	}
}
