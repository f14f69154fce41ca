//go:build lmcas_cgo

package cthreads

/*
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { places = 256, size = 32, signature = 0x53053053 };

static __thread _Alignas(size) char areas[places][size];
static atomic_int registering, step, registered;

static void registerArea(void) {
	if (registering) {
		syscall(SYS_rseq, areas[registered++ * step % places], size, 0, signature);
	}
}

__attribute__((constructor)) static void firstThread(void) {
	const char *how = getenv("LMCAS_C_AREAS");
	registering = how != 0;
	step = how && !strcmp(how, "scattered");
	registerArea();
}

void cthreadsStopRegistering(void) { registering = 0; }

struct start {
	void *(*f)(void *);
	void *argument;
};

static void *startThread(void *p) {
	struct start start = *(struct start *)p;
	free(p);
	registerArea();
	return start.f(start.argument);
}

// This stands in for the C library's, so the Go runtime's threads come through it too.
int pthread_create(pthread_t *thread, const pthread_attr_t *attributes, void *(*f)(void *), void *argument) {
	__typeof__(pthread_create) *create = dlsym(RTLD_NEXT, "pthread_create");
	struct start *start = malloc(sizeof *start);
	if (!start) {
		return EAGAIN;
	}
	*start = (struct start){f, argument};
	int err = create(thread, attributes, startThread, start);
	if (err) {
		free(start);
	}
	return err;
}
*/
import "C"

// With one of these in the environment, C code registers a thread-local rseq area on
// each thread as it starts, as librseq lets a program do where the C library does not.
const (
	AreasAtOnePlace = "LMCAS_C_AREAS=together"
	AreasScattered  = "LMCAS_C_AREAS=scattered"
)

// StopRegistering leaves the areas of later threads zeroed, and unknown to the kernel.
func StopRegistering() { C.cthreadsStopRegistering() }
