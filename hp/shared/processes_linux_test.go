package shared

import (
	"bufio"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"runtime"
	"strings"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"github.com/lmcas/lmcas/internal/testutil"
)

const childVariable = "LMCAS_SHARED_CHILD"

func TestMain(m *testing.M) {
	if atomicsTakeALock {
		fmt.Println("no domain can be opened here, which tests/install checks")
		return
	}
	if role, path, ok := strings.Cut(os.Getenv(childVariable), ":"); ok {
		config := Config{Holders: 8, Retired: 64}
		if role == "create a large one" {
			role, config.Retired = "create", 1<<22
		}
		roles[role](must(Open(path, config)), path)
	}
	m.Run()
}

// Each role prints a line when it is under way, and none returns.
var roles = map[string]func(d *Domain, path string){
	"hoard": func(d *Domain, _ string) {
		for h, err := d.Acquire(); err == nil; h, err = d.Acquire() {
			h.Protect(holding(7))
		}
		for _, id := range []uint64{5, 7, 9} {
			must(0, d.Retire(id))
		}
		must(d.Reclaim(func(id uint64) { fmt.Println("freeing", id); time.Sleep(time.Hour) }))
	},
	"create": func(d *Domain, _ string) {
		must(0, d.Retire(uint64(os.Getpid())))
		fmt.Println("retired")
		time.Sleep(time.Hour)
	},
	"churn": func(d *Domain, path string) {
		l := mapLedger(path)
		fmt.Println("working")
		for {
			l.step(d)
		}
	},
}

type child struct {
	*exec.Cmd
	output *bufio.Scanner
}

func spawn(t *testing.T, role, path string) child {
	command := testutil.Self(t, childVariable+"="+role+":"+path)
	command.Stderr = os.Stderr
	c := child{command, bufio.NewScanner(must(command.StdoutPipe()))}
	check(t, command.Start())
	t.Cleanup(c.kill)
	return c
}

func (c child) await(t *testing.T) string {
	if !c.output.Scan() {
		t.Fatal("a child has died")
	}
	return c.output.Text()
}

func (c child) kill() {
	_ = c.Process.Kill() // it may be dead already
	_ = c.Wait()
}

func TestDeadProcessHoldsNothingBack(t *testing.T) {
	for _, reclaimFirst := range []bool{false, true} {
		path := newPath(t)
		c := spawn(t, "hoard", path)
		if line := c.await(t); line != "freeing 5" {
			t.Fatal(line)
		}
		d := join(t, path, Config{})
		check(t, c.Process.Signal(syscall.SIGSTOP)) // stopped is not dead
		check(t, d.Retire(11))
		requireReclaims(t, d, 2, 11)
		if errorOf(d.Acquire()) == nil {
			t.Error("took a living process's holder")
		}
		c.kill()
		if reclaimFirst {
			requireReclaims(t, d, 0, 7, 9)
		}
		for range 8 {
			must(d.Acquire())
		}
		if !reclaimFirst {
			requireReclaims(t, d, 0, 7, 9)
		}
	}
}

func TestManyProcessesCreateOneFile(t *testing.T) {
	for range max(testutil.Scale(10), 1) {
		path := newPath(t)
		var children []child
		for range 6 {
			children = append(children, spawn(t, "create", path))
		}
		for _, c := range children {
			c.await(t)
			c.kill()
		}
		freed := 0
		must(join(t, path, Config{}).Reclaim(func(uint64) { freed++ }))
		if freed != len(children) {
			t.Fatalf("%d of %d processes used this file", freed, len(children))
		}
	}
}

// A ledger is the users' own shared memory. Ids are few, and are used again and again.
type ledger struct {
	current atomic.Uint64
	states  [1024]atomic.Uint64 // 0 while free
	faults  atomic.Uint64
	frees   atomic.Uint64
}

func mapLedger(path string) *ledger {
	file := must(os.OpenFile(path+".ledger", os.O_RDWR|os.O_CREATE, 0o644))
	defer file.Close()
	must(0, file.Truncate(int64(unsafe.Sizeof(ledger{}))))
	return (*ledger)(unsafe.Pointer(&must(mapFile(file, int64(unsafe.Sizeof(ledger{}))))[0]))
}

func (l *ledger) free(id uint64) {
	l.frees.Add(1)
	if !l.states[id].CompareAndSwap(1, 0) {
		l.faults.Add(1) // freed twice
	}
}

func (l *ledger) step(d *Domain) {
	h := must(d.Acquire())
	defer h.Release()
	read := h.Protect(&l.current)
	for id := 1; id < len(l.states); id++ {
		if l.states[id].CompareAndSwap(0, 1) {
			for old := l.current.Swap(uint64(id)); d.Retire(old) != nil; runtime.Gosched() {
				must(d.Reclaim(l.free))
			}
			break
		}
	}
	if rand.IntN(3) == 0 {
		must(d.Reclaim(l.free))
	}
	if read != 0 && l.states[read].Load() == 0 {
		l.faults.Add(1) // freed while protected
	}
}

func TestProcessesKilledAtRandom(t *testing.T) {
	path, kills := newPath(t), max(testutil.Scale(100), 20)
	l, children := mapLedger(path), make([]child, 4)
	for i := range kills {
		c := &children[i%len(children)]
		if c.Cmd != nil {
			time.Sleep(rand.N(2 * time.Millisecond))
			c.kill()
			if c.ProcessState.Exited() {
				t.Fatal("a child had died by itself")
			}
		}
		*c = spawn(t, "churn", path)
		c.await(t)
	}
	for _, c := range children {
		c.kill()
	}
	d := join(t, path, Config{})
	pending, lost := must(d.Reclaim(l.free)), -1 // the current one is in use
	for id := range l.states {
		lost += int(l.states[id].Load())
	}
	if pending != 0 || l.faults.Load() != 0 || lost > kills || l.frees.Load() == 0 {
		t.Errorf("%d faults, %d pending and %d lost, in %d frees and %d kills", l.faults.Load(), pending, lost, l.frees.Load(), kills)
	}
	for range 8 {
		must(d.Acquire())
	}
	t.Logf("%d frees, and %d ids lost to %d kills", l.frees.Load(), lost, kills)
}
