//go:build !purego

#include "textflag.h"

// func cas64(addr *atom.Uint64, old, new uint64) (seen uint64)
// Atomically:
//	if seen = *addr; seen == old {
//		*addr = new
//	}
TEXT ·cas64(SB), NOSPLIT, $0-32
	MOVQ	addr+0(FP), DI
	MOVQ	old+8(FP), AX
	MOVQ	new+16(FP), CX
	LOCK
	CMPXCHGQ	CX, (DI)
	MOVQ	AX, seen+24(FP)
	RET

// func cas128(addr *atom.Uint64, old1, old2, new1, new2 uint64) (seen1, seen2 uint64)
// Atomically, with addr aligned to 16 bytes:
//	if seen1, seen2 = addr[0], addr[1]; seen1 == old1 && seen2 == old2 {
//		addr[0], addr[1] = new1, new2
//	}
TEXT ·cas128(SB), NOSPLIT, $0-56
	MOVQ	addr+0(FP), DI
	MOVQ	old1+8(FP), AX
	MOVQ	old2+16(FP), DX
	MOVQ	new1+24(FP), BX
	MOVQ	new2+32(FP), CX
	LOCK
	CMPXCHG16B	(DI)
	MOVQ	AX, seen1+40(FP)
	MOVQ	DX, seen2+48(FP)
	RET

// func load128(addr *atom.Uint64) (v1, v2 uint64)
// Atomically if hasPairLoad, with addr aligned to 16 bytes:
//	return addr[0], addr[1]
TEXT ·load128(SB), NOSPLIT, $0-24
	MOVQ	addr+0(FP), DI
	MOVO	(DI), X0	// MOVDQA, one of the loads that the guarantee names
	MOVQ	X0, v1+8(FP)
	PUNPCKHQDQ	X0, X0
	MOVQ	X0, v2+16(FP)
	RET

// func prefetchWords(words unsafe.Pointer, n int)
// Prefetches, for writing, what each of the n pointers at words points to. Nil does no harm.
TEXT ·prefetchWords(SB), NOSPLIT, $0-16
	MOVQ	words+0(FP), SI
	MOVQ	n+8(FP), CX
	CMPB	·hasPrefetch(SB), $0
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

// func pause(n uint32)
// Gives n spin hints; n is at least 1.
TEXT ·pause(SB), NOSPLIT, $0-4
	MOVL	n+0(FP), AX
again:
	PAUSE
	DECL	AX
	JNE	again
	RET
