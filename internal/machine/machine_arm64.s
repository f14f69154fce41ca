//go:build !purego

#include "textflag.h"

// func prefetch(words unsafe.Pointer, n int)
// Prefetches, for writing, what each of the n pointers at words points to. Nil does no harm.
TEXT ·prefetch(SB), NOSPLIT, $0-16
	MOVD	words+0(FP), R0
	MOVD	n+8(FP), R1
	CBZ	R1, done
next:
	MOVD	(R0), R2
	PRFM	(R2), PSTL1KEEP
	ADD	$8, R0
	SUB	$1, R1
	CBNZ	R1, next
done:
	RET

// func Pause(n uint32)
// Gives n spin hints; n is at least 1. YIELD takes no time on most cores.
TEXT ·Pause(SB), NOSPLIT, $0-4
	MOVWU	n+0(FP), R0
again:
	ISB	$15
	SUBW	$1, R0
	CBNZW	R0, again
	RET
