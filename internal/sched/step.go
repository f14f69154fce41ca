//go:build lmcas_sched

package sched

import (
	"fmt"
	"iter"
	"path"
	"runtime"
	"strings"
	"unsafe"
)

// A Step is one shared access by one thread.
type Step struct {
	Thread  int
	Op      Op
	Address unsafe.Pointer
	callers []uintptr // only while tracing
}

// In reports whether a function or method of that name is on the step's stack.
// It needs Run.Tracing.
func (s Step) In(function string) bool {
	for frame := range s.frames() {
		if strings.HasSuffix(strings.TrimSuffix(frame.Function, "[...]"), "."+function) {
			return true
		}
	}
	return false
}

func (s Step) String() string {
	var places []string
	for frame := range s.frames() {
		if !strings.Contains(frame.Function, "/internal/atom.") && len(places) < 3 {
			places = append(places, fmt.Sprintf("%s:%d", path.Base(frame.File), frame.Line))
		}
	}
	return fmt.Sprintf("thread %d %-6v %p %s", s.Thread, s.Op, s.Address, strings.Join(places, " < "))
}

func (s Step) frames() iter.Seq[runtime.Frame] {
	return func(yield func(runtime.Frame) bool) {
		frames := runtime.CallersFrames(s.callers)
		for {
			if frame, more := frames.Next(); !yield(frame) || !more {
				return
			}
		}
	}
}
