// Firstthread makes operations on the thread that the loader has set up.
package main

import (
	"fmt"
	"runtime"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/testutil"
)

func init() { runtime.LockOSThread() }

func main() {
	var words [3]lmcas.Int64
	swap := func() { lmcas.CompareAndSwap(words[0].Expect(0), words[2].Expect(0)) }
	testutil.AwaitSections(swap)
	for range 10_000 {
		swap()
	}
	if lmcas.ReadStats().Restartable {
		fmt.Println("the restartable path")
	}
}
