//go:build !purego

#include "textflag.h"

// Every load here acquires and every store releases, as in sync/atomic.

// func cas64(addr *atom.Uint64, old, new uint64) (seen uint64)
// Atomically:
//	if seen = *addr; seen == old {
//		*addr = new
//	}
TEXT ·cas64(SB), NOSPLIT, $0-32
	MOVD	addr+0(FP), R0
	MOVD	old+8(FP), R2
	MOVD	new+16(FP), R4
	MOVBU	·hasLSE(SB), R1
	CBZ	R1, exclusive
	CASALD	R2, (R0), R4
	MOVD	R2, seen+24(FP)
	RET
exclusive:
	LDAXR	(R0), R6
	CMP	R2, R6
	BNE	done
	STLXR	R4, (R0), R1
	CBNZ	R1, exclusive
done:
	MOVD	R6, seen+24(FP)
	RET

// func cas128(addr *atom.Uint64, old1, old2, new1, new2 uint64) (seen1, seen2 uint64)
// Atomically, with addr aligned to 16 bytes:
//	if seen1, seen2 = addr[0], addr[1]; seen1 == old1 && seen2 == old2 {
//		addr[0], addr[1] = new1, new2
//	}
TEXT ·cas128(SB), NOSPLIT, $0-56
	MOVD	addr+0(FP), R0
	MOVD	old1+8(FP), R2
	MOVD	old2+16(FP), R3
	MOVD	new1+24(FP), R4
	MOVD	new2+32(FP), R5
	MOVBU	·hasLSE(SB), R1
	CBZ	R1, exclusive
	WORD	$0x4862fc04	// CASPAL X2, X3, X4, X5, [X0]; the assembler's CASPD is relaxed
	MOVD	R2, seen1+40(FP)
	MOVD	R3, seen2+48(FP)
	RET
exclusive:
	// LDAXP is atomic only once its STLXP succeeds, so a mismatch stores back
	// what it saw. Leaving early could return a torn pair.
	LDAXP	(R0), (R6, R7)
	CMP	R2, R6
	CCMP	EQ, R3, R7, $0
	CSEL	EQ, R4, R6, R8
	CSEL	EQ, R5, R7, R9
	STLXP	(R8, R9), (R0), R1
	CBNZ	R1, exclusive
	MOVD	R6, seen1+40(FP)
	MOVD	R7, seen2+48(FP)
	RET
