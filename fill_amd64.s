//go:build !purego && !race && !lmcas_sched

#include "go_asm.h"
#include "textflag.h"

// func fill(to *record, from []Record) findings
// See fillGeneric; from is not empty. It writes no pointers, only integers.
TEXT ·fill(SB), NOSPLIT, $0-33
	MOVQ	to+0(FP), DI
	MOVQ	from_base+8(FP), SI
	MOVQ	from_len+16(FP), CX
	MOVL	·globalFilter(SB), R8
	XORL	R9, R9	// the last address
	XORL	R10, R10	// the findings
next:
	MOVQ	Record_word(SI), AX
	CMPQ	AX, R9
	JLS	unsorted
copy:
	MOVQ	AX, R9
	MOVQ	AX, record_address(DI)
	MOVQ	(Record_values+values_old)(SI), BX
	BTRQ	$0, AX
	JCS	pointer
	MOVL	(Record_values+values_new)(SI), DX
	SHLQ	$32, BX
	ORQ	BX, DX
	MOVQ	(Record_values+values_oldBits)(SI), BX
check:	// AX is the word, BX old, DX new
	MOVQ	BX, record_old(DI)
	MOVQ	DX, record_new(DI)
	CMPL	BX, R8
	JEQ	escape
	CMPL	DX, R8
	JEQ	escape
compare:
	MOVQ	(AX), DX
	CMPQ	BX, DX
	JNE	differs
advance:
	ADDQ	$Record__size, SI
	ADDQ	$record__size, DI
	DECQ	CX
	JNE	next
	MOVB	R10, ret+32(FP)
	RET
pointer:
	MOVQ	(Record_values+values_new)(SI), DX
	JMP	check
escape:
	ORL	$const_mayEscape, R10
	JMP	compare
differs:
	CMPQ	AX, R9	// they differ for a pointer word
	JNE	maybe
	CMPL	DX, R8
	JEQ	maybe
	ORL	$const_mismatch, R10
	JMP	advance
maybe:
	ORL	$const_doubtful, R10
	JMP	advance
unsorted:
	TESTQ	AX, AX
	JEQ	nilword
	ORL	$const_unsorted, R10
	JMP	copy
nilword:
	ORL	$const_nilWord, R10
	MOVB	R10, ret+32(FP)
	RET
