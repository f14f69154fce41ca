//go:build !arm.7

package shared

import (
	"os"
	"strings"

	"golang.org/x/sys/cpu"
)

// With GOARM 5 or 6, the runtime chooses at start-up. It uses instructions if the processor
// has LPAE, which none before v7 has, unless GODEBUG says not to. Package cpu heeds cpu.all=off.
var atomicsTakeALock = !cpu.ARM.HasLPAE || strings.Contains(os.Getenv("GODEBUG"), "cpu.v7atomics=off")
