//go:build linux

package main

import (
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/lmcas/lmcas/internal/testutil"
)

func TestMain(m *testing.M) {
	serveAsReader()
	m.Run()
}

func TestRunGetsEveryPageBack(t *testing.T) {
	var out strings.Builder
	err := run(&out, []*exec.Cmd{testutil.Self(t), testutil.Self(t)}, 100*time.Millisecond)
	if err != nil || !strings.Contains(out.String(), "is free") {
		t.Errorf("error %v, and report %q", err, &out)
	}
}

func TestReaderNoticesAFreedPage(t *testing.T) {
	var p page
	p.fill(1)
	p[7].Store(0)
	if p.check() == nil {
		t.Error("the page passed")
	}
}
