//go:build !purego

#include "textflag.h"

// COUNT adds one to each of the counts whose key, among some, is above the one in Y8.
#define COUNT(some, counts) \
	VPCMPGTD	Y8, some, Y9; \
	VPSUBD	Y9, counts, counts

// func rankSome(keys *[MostRanked]int32, n int, some, ranks *[rankedTogether]int32) (sum int)
// For each of some, counts how many of the first n keys are below it; n is at least 1.
TEXT ·rankSome(SB), NOSPLIT, $0-40
	MOVQ	keys+0(FP), SI
	MOVQ	n+8(FP), CX
	MOVQ	some+16(FP), AX
	MOVQ	ranks+24(FP), DI
	VMOVDQU	(AX), Y0
	VMOVDQU	32(AX), Y1
	VMOVDQU	64(AX), Y2
	VMOVDQU	96(AX), Y3
	VPXOR	Y4, Y4, Y4
	VPXOR	Y5, Y5, Y5
	VPXOR	Y6, Y6, Y6
	VPXOR	Y7, Y7, Y7
next:
	VPBROADCASTD	-4(SI)(CX*4), Y8
	COUNT(Y0, Y4)
	COUNT(Y1, Y5)
	COUNT(Y2, Y6)
	COUNT(Y3, Y7)
	DECQ	CX
	JNE	next
	VMOVDQU	Y4, (DI)
	VMOVDQU	Y5, 32(DI)
	VMOVDQU	Y6, 64(DI)
	VMOVDQU	Y7, 96(DI)

	VPADDD	Y5, Y4, Y4
	VPADDD	Y7, Y6, Y6
	VPADDD	Y6, Y4, Y4
	VEXTRACTI128	$1, Y4, X5
	VPADDD	X5, X4, X4
	VPHADDD	X4, X4, X4
	VPHADDD	X4, X4, X4
	VMOVD	X4, AX
	MOVQ	AX, sum+32(FP)
	VZEROUPPER
	RET
