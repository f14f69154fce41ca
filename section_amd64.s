//go:build !purego && !race && !lmcas_sched

#include "go_asm.h"
#include "textflag.h"
#include "fast_amd64.h"

// The kernel abandons the first sectionSize bytes of this routine, for the handler
// after them, if the thread is preempted, signalled or hit by a barrier there.
// Only commit, in fast_amd64.s, jumps here, and its registers keep their meanings.
// AX is the descriptor, R9 the CPU that the group names, and SI the first record.
#define sectionSize 128

TEXT ·section(SB), NOSPLIT|NOFRAME, $0-0
	IN_FS; MOVQ AX, area_section(R8)	// first: outside the section, the kernel may clear it
	IN_FS; CMPL R9, area_cpu(R8)
	JNE	leave
	CMPB	group_helped(DI), $0
	JNE	leave
	MOVQ	$const_succeeded, group_status(DI)
store:
	MOVQ	record_address(SI), AX
	MOVQ	record_new(SI), BX
	ANDQ	$-2, AX
	MOVQ	BX, (AX)
	ADDQ	$record__size, SI
	CMPQ	SI, R11
	JNE	store
	RETURN(const_swapped)
leave:
	MOVQ	group_marks(DI), AX
	ADDL	$const_met, AX
	MOVL	AX, (R13)
	RET

	PCALIGN	$sectionSize	// if the code outgrew this, the kernel would kill us for the signature
	LONG	$const_signature
	RETURN(const_restarted)

// A struct rseq_cs: version and flags, start, length, abort handler.
DATA	·descriptor+0(SB)/8, $0
DATA	·descriptor+8(SB)/8, $·section(SB)
DATA	·descriptor+16(SB)/8, $sectionSize
DATA	·descriptor+24(SB)/8, $·section+(sectionSize+4)(SB)
GLOBL	·descriptor(SB), NOPTR, $32
