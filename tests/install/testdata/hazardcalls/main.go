// Hazardcalls uses all of hp, or of hp/shared, under a filter that kills it at any system call
// but the runtime's and those whose numbers it is given.
//
//	hazardcalls package number...
package main

import (
	"context"
	"errors"
	"log"
	"os"
	"strconv"
	"sync/atomic"
	"time"

	"github.com/lmcas/lmcas/hp"
	"github.com/lmcas/lmcas/hp/shared"
	"github.com/lmcas/lmcas/internal/testutil"
	"golang.org/x/sys/unix"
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
	calls := testutil.RuntimeCalls()
	for _, number := range os.Args[2:] {
		calls = append(calls, uint32(must(strconv.Atoi(number))))
	}
	unix.Umask(0o022)
	check(os.WriteFile("domain.ABCDEFGHIJKL.new", nil, 0o600))
	check(unix.Setrlimit(unix.RLIMIT_CORE, new(unix.Rlimit)))
	check(testutil.AllowOnly(calls...))
	if os.Args[1] == "hp/shared" {
		useShared()
		return
	}
	use(hp.NewDomain(hp.WithMaxDelay(time.Millisecond)))
	use(hp.NewDomain(hp.WithMaxDelay(time.Millisecond), hp.WithBackgroundCallbacks(), hp.WithReserve(4)))
}

func use(d *hp.Domain) {
	cell := hp.NewCell(d, new(int), func(*int) {})
	var source atomic.Pointer[int]
	for range 1000 {
		h := hp.Acquire[int](d)
		h.Protect(&source)
		cell.Read(func(*int) { cell.Store(new(int)) })
		h.Release()
	}
	for d.Stats().Pending > 0 { // for the timer
		time.Sleep(time.Millisecond)
	}
	cell.Store(nil)
	check(d.Close(context.Background()))
}

func useShared() {
	creator, joiner := must(shared.Open("domain", shared.Config{})), must(shared.Open("domain", shared.Config{}))
	var source atomic.Uint64
	source.Store(7)
	h := must(joiner.Acquire())
	check(creator.Retire(h.Protect(&source)))
	must(creator.Reclaim(func(uint64) {}))
	h.Release()
	must(creator.Reclaim(func(uint64) {}))
	check(errors.Join(creator.Close(), joiner.Close()))
}
