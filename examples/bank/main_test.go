package main

import (
	"io"
	"strings"
	"testing"
	"time"
)

func TestRunBalances(t *testing.T) {
	for _, accounts := range []int{2, 1000} {
		var out strings.Builder
		if err := newBank(accounts).run(&out, 4, 50*time.Millisecond); err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(out.String(), "transfers a second") {
			t.Errorf("report: %q", out.String())
		}
	}
}

func TestOverdraftIsRefused(t *testing.T) {
	b := newBank(2)
	if b.transfer(0, 1, openingBalance+1) || !b.transfer(0, 1, openingBalance) || b[1].Load() != 2*openingBalance {
		t.Errorf("balances %d and %d", b[0].Load(), b[1].Load())
	}
}

func TestWrongTotalIsAnError(t *testing.T) {
	b := newBank(10)
	b[3].Add(1)
	if err := b.run(io.Discard, 1, time.Millisecond); err == nil {
		t.Error("money appeared, and the run succeeded")
	}
}
