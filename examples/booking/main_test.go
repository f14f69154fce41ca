package main

import (
	"io"
	"strings"
	"testing"
	"testing/synctest"
	"time"
)

func TestRunWaitsAndBalances(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var out strings.Builder
		if err := newAgency(400).run(&out, time.Hour); err != nil {
			t.Fatal(err)
		}
		for _, want := range []string{"gave up waiting", "books balance"} {
			if !strings.Contains(out.String(), want) {
				t.Errorf("no %q in:\n%s", want, out.String())
			}
		}
	})
}

func TestWrongBooksAreAnError(t *testing.T) {
	a := newAgency(3)
	a.destinations[1].rooms.Store(7)
	if err := a.run(io.Discard, time.Millisecond); err == nil {
		t.Error("rooms vanished, and the run succeeded")
	}
}
