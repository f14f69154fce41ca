package shared_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"
	"sync/atomic"

	"github.com/lmcas/lmcas/hp/shared"
)

// The reader and the writer would be two processes, and current would be in memory that
// both map. examples/pages has that, and kills one of them.
func Example() {
	dir, err := os.MkdirTemp("", "example")
	check(err)
	defer os.RemoveAll(dir)
	reader, err := shared.Open(filepath.Join(dir, "domain"), shared.Config{})
	check(err)
	defer reader.Close()
	writer, err := shared.Open(filepath.Join(dir, "domain"), shared.Config{})
	check(err)
	defer writer.Close()

	var current atomic.Uint64
	current.Store(4096)
	h, err := reader.Acquire()
	check(err)
	fmt.Println("reading", h.Protect(&current))

	check(writer.Retire(current.Swap(8192)))
	free := func(offset uint64) { fmt.Println("freed", offset) }
	fmt.Println(writer.Reclaim(free))
	h.Release()
	fmt.Println(writer.Reclaim(free))
	// Output:
	// reading 4096
	// 1 <nil>
	// freed 4096
	// 0 <nil>
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}
