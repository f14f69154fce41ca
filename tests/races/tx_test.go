//go:build race

package races

import (
	"os"
	"reflect"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/mcas"
)

// txUses has every method of Tx, and every method of Var that takes one.
var txUses = map[string]func(*mcas.Tx, *mcas.Var[int]){
	"Attempt":  func(tx *mcas.Tx, _ *mcas.Var[int]) { tx.Attempt() },
	"OnCommit": func(tx *mcas.Tx, _ *mcas.Var[int]) { tx.OnCommit(func() {}) },
	"OrElse":   func(tx *mcas.Tx, _ *mcas.Var[int]) { _ = tx.OrElse() },
	"Get":      func(tx *mcas.Tx, v *mcas.Var[int]) { v.Get(tx) },
	"Set":      func(tx *mcas.Tx, v *mcas.Var[int]) { v.Set(tx, 1) },
	"Modify":   func(tx *mcas.Tx, v *mcas.Var[int]) { v.Modify(tx, func(n int) int { return n + 1 }) },
	"Await":    func(tx *mcas.Tx, v *mcas.Var[int]) { _, _ = v.Await(tx, func(int) bool { return true }) },
}

func TestEveryUseOfATxIsListed(t *testing.T) {
	tx := reflect.TypeFor[*mcas.Tx]()
	for _, receiver := range []reflect.Type{tx, reflect.TypeFor[*mcas.Var[int]]()} {
		for method := range receiver.Methods() {
			for parameter := range method.Type.Ins() {
				if parameter == tx && txUses[method.Name] == nil {
					t.Errorf("txUses lacks %s", method.Name)
				}
			}
		}
	}
}

// pause lets another goroutine go first. Unlike a signal, it orders nothing.
func pause() { time.Sleep(10 * time.Millisecond) }

// sharings are the ways in which a body can fail to order another goroutine's use of its Tx.
var sharings = map[string]func(others *sync.WaitGroup, use func()){
	"beside the body": func(others *sync.WaitGroup, use func()) {
		others.Go(use)
		pause()
		use()
		others.Wait()
	},
	"beside another goroutine": func(others *sync.WaitGroup, use func()) {
		others.Go(use)
		others.Go(func() { pause(); use() })
		others.Wait()
	},
	"not waited for": func(others *sync.WaitGroup, use func()) {
		others.Go(func() {
			defer func() { _ = recover() }() // in case the body has returned
			use()
		})
		pause()
	},
}

func TestSharedTxIsReported(t *testing.T) {
	const variable = "LMCAS_SHARE_TX"
	if method, sharing, isChild := strings.Cut(os.Getenv(variable), "/"); isChild {
		var others sync.WaitGroup
		_ = mcas.Atomically(func(tx *mcas.Tx) error {
			sharings[sharing](&others, func() { txUses[method](tx, new(mcas.Var[int])) })
			return nil
		})
		others.Wait()
		return
	}
	for method := range txUses {
		for sharing := range sharings {
			name := method + "/" + sharing
			t.Run(name, func(t *testing.T) {
				command := testutil.Self(t, variable+"="+name, "GORACE=atexit_sleep_ms=0")
				command.Args = append(command.Args, "-test.run=^TestSharedTxIsReported$")
				out, err := command.CombinedOutput()
				if err == nil || !strings.Contains(string(out), "DATA RACE") || !strings.Contains(string(out), "lmcas/mcas.") {
					t.Fatalf("the race went unreported (%v):\n%s", err, out)
				}
			})
		}
	}
}

func TestTxThatIsHandedOverIsNotReported(t *testing.T) {
	var v mcas.Var[int]
	err := mcas.Atomically(func(tx *mcas.Tx) error {
		var turn sync.Mutex
		var others sync.WaitGroup
		for _, use := range txUses {
			others.Go(func() {
				turn.Lock()
				defer turn.Unlock()
				use(tx, new(mcas.Var[int]))
				v.Set(tx, v.Get(tx)+1)
			})
		}
		others.Wait()
		return nil
	})
	if err != nil || v.Load() != len(txUses) {
		t.Errorf("%d of %d writes took effect: %v", v.Load(), len(txUses), err)
	}
}
