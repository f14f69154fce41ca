//go:build !purego && !race && !lmcas_sched

#include "textflag.h"

// func loadWords(words *unsafe.Pointer, a, b *uint64, n int) (ok bool)
TEXT ·loadWords(SB), NOSPLIT|NOFRAME, $0-33
	MOVQ	words+0(FP), SI
	MOVQ	a+8(FP), DI
	MOVQ	b+16(FP), DX
	MOVQ	n+24(FP), CX
	MOVL	·globalFilter(SB), R8
	MOVBLZX	·hasPrefetch(SB), R9
next:
	DECQ	CX
	JMI	done
	MOVQ	(SI)(CX*8), AX
	TESTQ	AX, AX
	JEQ	done
	TESTL	R9, R9
	JEQ	load
	BYTE $0x0F; BYTE $0x0D; BYTE $0x08	// PREFETCHW (AX), which the assembler lacks
load:
	MOVQ	(AX), AX
	MOVQ	AX, (DI)(CX*8)
	MOVQ	AX, (DX)(CX*8)
	CMPL	AX, R8
	JNE	next
done:
	SETMI	ok+32(FP)	// the other two ways here leave a zero result
	RET
