//go:build lmcas_cgo

// Package cthreads calls Go from threads that C starts and ends.
package cthreads

/*
#include <pthread.h>
#include <stdint.h>

extern void cthreadsCall(uintptr_t);

static void *begin(void *handle) {
	cthreadsCall((uintptr_t)handle);
	return 0;
}

static int run(uintptr_t handle) {
	pthread_t thread;
	int err = pthread_create(&thread, 0, begin, (void *)handle);
	return err ? err : pthread_join(thread, 0);
}
*/
import "C"

import (
	"runtime/cgo"
	"syscall"
)

// Run calls f on a new C thread, and waits for that to end.
func Run(f func()) {
	handle := cgo.NewHandle(f)
	defer handle.Delete()
	if errno := C.run(C.uintptr_t(handle)); errno != 0 {
		panic(syscall.Errno(errno))
	}
}
