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
