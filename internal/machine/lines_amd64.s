//go:build !purego

#include "textflag.h"

// func FetchLines(p unsafe.Pointer, size uintptr)
TEXT ·FetchLines(SB), NOSPLIT, $0-16
	MOVQ p+0(FP), AX
	MOVQ size+8(FP), BX
	ADDQ AX, BX

next:
	PREFETCHT0 (AX)
	ADDQ       $64, AX
	CMPQ       AX, BX
	JB         next
	PREFETCHT0 -1(BX)
	RET
