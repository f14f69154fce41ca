//go:build lmcas_cgo

package cthreads

// #include <stdint.h>
import "C"

import "runtime/cgo"

//export cthreadsCall
func cthreadsCall(handle C.uintptr_t) { cgo.Handle(handle).Value().(func())() }
