// Member joins the hp/shared domain at its argument, and answers each line of its input
// with one line. It must also compile against commit 3c1ecfe.
package main

import (
	"errors"
	"fmt"
	"log"
	"os"
	"runtime"
	"slices"
	"sync/atomic"
	"syscall"
	"time"
	"unsafe"

	"github.com/lmcas/lmcas/hp/shared"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func must[T any](v T, err error) T {
	check(err)
	return v
}

func main() {
	d, err := shared.Open(os.Args[1], shared.Config{Holders: 4, Retired: 24})
	if errors.Is(err, errors.ErrUnsupported) {
		fmt.Println("unsupported")
		return
	}
	check(err)
	fmt.Println("open")
	holders := map[uint64]*shared.Holder{}
	for {
		var command string
		var n uint64
		if _, err := fmt.Scanln(&command, &n); err != nil {
			return
		}
		switch command {
		case "protect":
			if holders[n], err = d.Acquire(); err == nil {
				var source atomic.Uint64
				source.Store(n)
				holders[n].Protect(&source)
			}
			fmt.Println(err)
		case "release":
			holders[n].Release()
			fmt.Println(nil)
		case "retire":
			fmt.Println(d.Retire(n))
		case "reclaim":
			fmt.Println(reclaim(d, n))
		case "churn":
			fmt.Println(churn(d, n))
		default:
			log.Fatal("no command ", command)
		}
	}
}

// reclaim stalls inside free if it comes to that id.
func reclaim(d *shared.Domain, stall uint64) (freed []uint64, pending int) {
	pending = must(d.Reclaim(func(id uint64) {
		if id == stall {
			fmt.Println("stalled")
			time.Sleep(time.Hour)
		}
		freed = append(freed, id)
	}))
	slices.Sort(freed)
	return freed, pending
}

// A ledger is the members' own shared memory.
type ledger struct {
	current atomic.Uint64
	inUse   [64]atomic.Bool
}

// churn replaces the current id while it reads the one before, and counts the ids that are
// freed twice or under it.
func churn(d *shared.Domain, rounds uint64) (faults int) {
	const size = unsafe.Sizeof(ledger{})
	file := must(os.OpenFile(os.Args[1]+".ledger", os.O_RDWR|os.O_CREATE, 0o600))
	defer file.Close()
	check(file.Truncate(int64(size)))
	mapping := must(syscall.Mmap(int(file.Fd()), 0, int(size), syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_SHARED))
	l := (*ledger)(unsafe.Pointer(&mapping[0]))
	free := func(id uint64) {
		if !l.inUse[id].Swap(false) {
			faults++
		}
	}
	for range rounds {
		h := must(d.Acquire())
		read := h.Protect(&l.current)
		next := uint64(1)
		for !l.inUse[next].CompareAndSwap(false, true) {
			next = next%uint64(len(l.inUse)-1) + 1
		}
		for old := l.current.Swap(next); d.Retire(old) != nil; runtime.Gosched() {
			must(d.Reclaim(free))
		}
		must(d.Reclaim(free))
		if read != 0 && !l.inUse[read].Load() {
			faults++
		}
		h.Release()
	}
	return faults
}
