package mcas

import (
	"fmt"
	"strings"
	"testing"
)

func TestGoroutineThatMeetsAStaleGetIsToldItsMistake(t *testing.T) {
	v, later, panics := NewVar(0), NewVar(0), make(chan any, 1)
	run(t, func(tx *Tx) {
		if v.Get(tx) > 0 {
			return
		}
		v.Store(1)
		later.Store(1)
		done := make(chan struct{})
		go func() {
			defer close(done)
			defer func() { panics <- recover() }() // or else the program would end, with this message
			later.Get(tx)
		}()
		<-done
	})
	message := fmt.Sprint(<-panics)
	for _, want := range []string{"mcas: ", "a goroutine other than the body's has used the Tx", "Get the values in the body"} {
		if !strings.Contains(message, want) {
			t.Errorf("the panic %q lacks %q", message, want)
		}
	}
}
