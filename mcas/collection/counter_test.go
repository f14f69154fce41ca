package collection

import (
	"testing"
	"unsafe"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/proc"
)

func TestCounterStripesShareNoCacheLine(t *testing.T) {
	const line, size = uint64(cell.Line), uint64(unsafe.Sizeof(cell.Inline[int64]{}))
	stripes := new(Counter).all()
	for i := range stripes {
		if first := proc.Hide(&stripes[i].Inline); first/line != (first+size-1)/line || unsafe.Sizeof(stripes[i]) != cell.Line {
			t.Fatalf("stripe %d starts at byte %d of a line", i, first%line)
		}
	}
}
