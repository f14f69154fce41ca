//go:build !purego

#include "textflag.h"

// func reciprocal(x float32) float32
// Returns the processor's estimate of 1/x.
TEXT ·reciprocal(SB), NOSPLIT, $0-12
	RCPSS	x+0(FP), X0
	MOVSS	X0, ret+8(FP)
	RET

// func extendedFeatures() uint32
// Returns ECX of CPUID's leaf 0x80000001, which every amd64 processor has.
TEXT ·extendedFeatures(SB), NOSPLIT, $0-4
	MOVL	$0x80000001, AX
	XORL	CX, CX
	CPUID
	MOVL	CX, ret+0(FP)
	RET

// func LoadPair(first *atom.Uint64) (v1, v2 uint64)
// Atomically if HasPairLoad, with first aligned to 16 bytes:
//	return first[0], first[1]
TEXT ·LoadPair(SB), NOSPLIT, $0-24
	MOVQ	first+0(FP), DI
	MOVO	(DI), X0	// MOVDQA, one of the loads that the guarantee names
	MOVQ	X0, v1+8(FP)
	PUNPCKHQDQ	X0, X0
	MOVQ	X0, v2+16(FP)
	RET

// func prefetch(words unsafe.Pointer, n int)
// Prefetches, for writing, what each of the n pointers at words points to. Nil does no harm.
TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVQ	words+0(FP), SI
	MOVQ	n+8(FP), CX
	CMPB	·HasPrefetch(SB), $0
	JEQ	done
	TESTQ	CX, CX
	JEQ	done
next:
	MOVQ	(SI), AX
	BYTE $0x0F; BYTE $0x0D; BYTE $0x08	// PREFETCHW (AX), which the assembler lacks
	ADDQ	$8, SI
	DECQ	CX
	JNE	next
done:
	RET

// func Pause(n uint32)
// Gives n spin hints; n is at least 1.
TEXT ·Pause(SB), NOSPLIT, $0-4
	MOVL	n+0(FP), AX
again:
	PAUSE
	DECL	AX
	JNE	again
	RET
