package main

import (
	"testing"

	"github.com/lmcas/lmcas/internal/testutil"
)

func TestEachSeatHasOneSitterAndEachNodeIsReclaimed(t *testing.T) {
	testutil.Procs(t, workers)
	if r := run(testutil.Scale(20_000)); r.taken == 0 || r.clashes != 0 || r.reclaimed != uint64(r.taken) {
		t.Errorf("%+v", r)
	}
}
