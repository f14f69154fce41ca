//go:build !amd64 && !386 && !purego

#include "textflag.h"

// These keep the goroutine in a register, and differ only in how they spell a store.
#ifdef GOARCH_arm
#define STORE MOVW
#endif
#ifdef GOARCH_mips
#define STORE MOVW
#endif
#ifdef GOARCH_mipsle
#define STORE MOVW
#endif
#ifdef GOARCH_mips64
#define STORE MOVV
#endif
#ifdef GOARCH_mips64le
#define STORE MOVV
#endif
#ifdef GOARCH_loong64
#define STORE MOVV
#endif
#ifdef GOARCH_riscv64
#define STORE MOV
#endif
#ifndef STORE
#define STORE MOVD
#endif

// func Goroutine() uintptr
TEXT ·Goroutine(SB), NOSPLIT, $0
	STORE	g, ret+0(FP)
	RET
