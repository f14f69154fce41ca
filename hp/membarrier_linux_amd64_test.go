//go:build !android

package hp

import (
	"errors"
	"strings"
	"testing"

	"golang.org/x/sys/unix"

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/testutil"
)

// refuseMembarrier has the kernel refuse the call to this test's thread, as a
// container's filter would. The thread stays locked, and so ends with the test.
func refuseMembarrier(t *testing.T) {
	if err := testutil.Filter(unix.SYS_MEMBARRIER, testutil.Refuse, false); err != nil {
		testutil.Unavailable(t, "seccomp", err)
	}
}

func TestAsymmetricWhereTheKernelAllows(t *testing.T) {
	want := atom.CheapRelease && kernel.PrepareFences() == nil
	if manual().config().asymmetric != want || manual(WithFullFences()).config().asymmetric {
		t.Errorf("want asymmetric fences by default: %v, and never with WithFullFences", want)
	}
}

func TestRefusalAtSetUpMeansFullFences(t *testing.T) {
	refuseMembarrier(t)
	d, objects := manual(), make([]object, 1)
	if h := Acquire[object](d); h.light != nil {
		t.Error("readers do not fence")
	}
	Retire(d, &objects[0], reclaim)
	d.Reclaim()
	requireEachOnce(t, objects)
}

func TestLaterRefusalIsReportedAndLosesNothing(t *testing.T) {
	d, objects, logged := manual(WithThreshold(2, 0)), make([]object, 9), captureLog(t)
	if !d.config().asymmetric {
		t.Skip("this build uses full fences")
	}
	t.Run("refused", func(t *testing.T) {
		refuseMembarrier(t)
		for i := range objects {
			Retire(d, &objects[i], reclaim)
		}
		if pending := d.Reclaim(); pending != len(objects) {
			t.Errorf("%d of %d were reclaimed without a fence", len(objects)-pending, len(objects))
		}
		if err := d.Close(t.Context()); !errors.Is(err, unix.EPERM) || strings.Count(logged(), "membarrier") != 1 {
			t.Errorf("Close returned %v, and the log has %q", err, logged())
		}
	})
	d.Reclaim()
	requireEachOnce(t, objects)
}
