//go:build !purego && !race && !lmcas_sched

#include "go_asm.h"
#include "textflag.h"
#include "fast_amd64.h"

// The fast path. fast_go.go and commit.go are its twin, and give the reasons for each step.
// Its routines jump to one another, with these registers:
//
//	DI	the group
//	R10	findings, and swapWords's flags
//	R11	the end of the records that have been filled in; from commit on, of those to mark
//	R13	where the outcome goes

#define RECORDS (group_memory+memory_records)

// BEGIN readies a fill: R8 is the filter, and R9 the last address.
#define BEGIN \
	LEAQ	group_room(DI), R11; \
	MOVQ	CX, (RECORDS+8)(DI); \
	MOVL	·globalFilter(SB), R8; \
	XORL	R9, R9

// PUT adds the record for the word AX, with old BX and new DX.
#define PUT \
	MOVQ	AX, record_address(R11); \
	MOVQ	BX, record_old(R11); \
	MOVQ	DX, record_new(R11); \
	ADDQ	$record__size, R11

// ORDER notes, without a branch, whether AX is out of order.
#define ORDER \
	CMPQ	R9, AX; \
	SETCC	R9B; \
	ADDB	R9B, R9B; \
	ORB	R9B, R10B; \
	MOVQ	AX, R9

// func swapRecords(own *group, records []Record) outcome
TEXT ·swapRecords(SB), NOSPLIT|NOFRAME, $0-36
	MOVQ	own+0(FP), DI
	MOVQ	records_base+8(FP), SI
	MOVQ	records_len+16(FP), CX
	LEAQ	ret+32(FP), R13
	MOVQ	CX, group_marks(DI)
	XORL	R10, R10
	BEGIN
next:
	MOVQ	Record_word(SI), AX
	MOVQ	(Record_values+asmValues_old)(SI), BX
	TESTB	$1, AL
	JNE	pointer
	TESTQ	AX, AX
	JEQ	decline
	MOVL	(Record_values+asmValues_new)(SI), DX
	SHLQ	$32, BX
	ORQ	BX, DX
	MOVQ	(Record_values+asmValues_oldBits)(SI), BX
	CMPL	BX, R8
	JEQ	decline
	CMPL	DX, R8
	JEQ	decline
	MOVQ	(AX), R12
	CMPQ	R12, BX
	JNE	otherInteger
put:
	PUT
	ORDER
	ADDQ	$Record__size, SI
	DECQ	CX
	JNE	next
	JMP	commit<>(SB)

pointer:
	MOVQ	(Record_values+asmValues_new)(SI), DX
	CMPQ	DX, ·unchanged(SB)
	JEQ	checks
	ORL	$const_pointerWords, R10
	MOVQ	-1(AX), R12
	CMPQ	R12, BX
	JEQ	put
	SUBQ	·firstPointerMark(SB), R12
	CMPQ	R12, $const_markCount
	JCS	put
	ORL	$const_differs, R10
	JMP	put
otherInteger:
	CMPL	R12, R8
	JEQ	put
	ORL	$const_differs, R10
	JMP	put

checks:	// are all the rest, and are not sorted
	SUBQ	CX, group_marks(DI)
	MOVQ	R11, R12
check:
	MOVQ	Record_word(SI), AX
	MOVQ	(Record_values+asmValues_old)(SI), BX
	PUT
	ADDQ	$Record__size, SI
	DECQ	CX
	JNE	check
	MOVQ	R12, R11
	JMP	commit<>(SB)

decline:
	RETURN(const_declined)

// func swapWords(own *group, words *unsafe.Pointer, old, new *uint64, n int, flags uintptr) outcome
TEXT ·swapWords(SB), NOSPLIT|NOFRAME, $0-52
	MOVQ	own+0(FP), DI
	MOVQ	words+8(FP), SI
	MOVQ	old+16(FP), R12
	MOVQ	new+24(FP), R14
	MOVQ	n+32(FP), CX
	MOVQ	flags+40(FP), R10
	MOVQ	CX, AX
	BTL	$9, R10	// checkLast
	SBBQ	$0, AX
	MOVQ	AX, group_marks(DI)
	BTL	$8, R10	// pointerWords
	SBBL	R13, R13
	ANDL	$1, R13
	BEGIN
	// Start from the end that has the lower address. Two words are then always in
	// order, with no branch to mispredict. CX is the index; the step replaces flags.
	MOVQ	-8(SI)(CX*8), AX
	CMPQ	AX, (SI)
	SBBQ	AX, AX
	DECQ	CX
	ANDQ	AX, CX
	ORQ	$1, AX
	MOVQ	AX, flags+40(FP)
next:
	MOVQ	(SI)(CX*8), AX
	TESTQ	AX, AX
	JEQ	decline
	TESTL	$const_loadFirst, R10
	JEQ	given
	MOVQ	(AX), BX
	MOVQ	BX, (R12)(CX*8)
given:
	MOVQ	(R12)(CX*8), BX
	MOVQ	(R14)(CX*8), DX
	CMPL	BX, R8
	JEQ	decline
	CMPL	DX, R8
	JEQ	decline
	ADDQ	R13, AX
	PUT
	ORDER
	ADDQ	flags+40(FP), CX
	CMPQ	CX, n+32(FP)
	JCS	next
	LEAQ	ret+48(FP), R13
	JMP	commit<>(SB)
decline:
	MOVL	$const_declined, ret+48(FP)
	RET

// func commitPrepared(own *group) outcome
TEXT ·commitPrepared(SB), NOSPLIT|NOFRAME, $0-12
	MOVQ	own+0(FP), DI
	LEAQ	ret+8(FP), R13
	XORL	R10, R10
	JMP	commit<>(SB)

// WORD_AT puts the address of the record SI's word in R14, and its kind's mark in BX.
#define WORD_AT \
	MOVQ	record_address(SI), R14; \
	MOVQ	group_ownerInteger(DI), BX; \
	BTRQ	$0, R14; \
	CMOVQCS	group_ownerPointer(DI), BX

// commit is group.start, group.markAll and group.commit. R9 is plain, and R8 the thread's area.
TEXT commit<>(SB), NOSPLIT|NOFRAME, $0-0
	TESTL	$(const_unsorted|const_differs|const_pointerWords), R10
	JNE	unusual
ready:
	XORL	R9, R9
	CMPL	group_rest(DI), $0
	JNE	resting
	CMPB	·sectionsOff(SB), $0
	JNE	open
	MOVQ	(group_thread+asmThread_proof)(DI), BX
	MOVQ	(group_thread+asmThread_expected)(DI), AX
	IN_FS; MOVQ (BX), BX
	CMPQ	BX, (AX)
	JNE	moved
	MOVQ	(group_thread+asmThread_area)(DI), R8
	IN_FS; MOVL area_cpu(R8), AX
	INCL	AX
	CMOVLGT	AX, R9	// the CPU is negative if the area is not registered
open:
	MOVQ	$const_undecided, group_status(DI)
	MOVQ	R9, group_plain(DI)
	MOVQ	group_marks(DI), R12
	LEAQ	group_room(DI), SI
	LEAQ	(R12)(R12*2), R11
	LEAQ	(SI)(R11*8), R11

mark:	// R12 words are left
	WORD_AT
	MOVQ	record_old(SI), AX
	MOVQ	record_address(SI), CX
	XORQ	(record__size+record_address)(SI), CX
	CMPQ	CX, $8	// neighbours of one kind, in an aligned 16 bytes
	JEQ	pair
single:
	LOCK
	CMPXCHGQ	BX, (R14)
	JNE	meet
	ADDQ	$record__size, SI
	DECQ	R12
	JNE	mark

marked:
	MOVQ	(RECORDS+8)(DI), CX
	SUBQ	group_marks(DI), CX
	JNE	check
checked:
	LEAQ	group_room(DI), SI
	TESTL	R9, R9
	JEQ	swap
	LEAQ	·descriptor(SB), AX
	DECL	R9
	JMP	·section(SB)

pair:
	CMPQ	R12, $1
	JEQ	single
	CMPB	·hasPair(SB), $0
	JEQ	single
	MOVQ	(record__size+record_old)(SI), DX
	MOVQ	BX, CX
	LOCK
	CMPXCHG16B	(R14)
	JNE	meet
	ADDQ	$(2*record__size), SI
	SUBQ	$2, R12
	JNE	mark
	JMP	marked

check:	// CX is how many, and stays so
	MOVQ	CX, DX
nextCheck:
	MOVQ	record_address(SI), AX
	ANDQ	$-2, AX
	MOVQ	(AX), AX
	CMPQ	AX, record_old(SI)
	JNE	meet
	ADDQ	$record__size, SI
	DECQ	DX
	JNE	nextCheck
	JMP	checked

swap:	// the ending without a section
	CMPB	group_helped(DI), $0
	JNE	meet
	TESTQ	CX, CX
	JNE	decide
	MOVQ	$const_succeeded, group_status(DI)
update:
	WORD_AT
	MOVQ	BX, AX
	MOVQ	record_new(SI), BX
	LOCK
	CMPXCHGQ	BX, (R14)
	ADDQ	$record__size, SI
	CMPQ	SI, R11
	JNE	update
	CMPB	group_helped(DI), $0
	JNE	meet
	RETURN(const_swapped)
decide:
	MOVL	$const_undecided, AX
	MOVL	$const_succeeded, BX
	LOCK
	CMPXCHGQ	BX, group_status(DI)
	JEQ	update
meet:
	MOVQ	group_marks(DI), AX
	SUBQ	R12, AX
	ADDL	$const_met, AX
	MOVL	AX, (R13)
	RET

moved:
	MOVL	$const_restAfterHelp, group_rest(DI)
	JMP	open
resting:
	DECL	group_rest(DI)
	JNE	open
	RETURN(const_rested)

unusual:
	TESTL	$const_unsorted, R10
	JNE	sort
sorted:
	TESTL	$const_differs, R10
	JNE	differ
	TESTL	$const_pointerWords, R10
	JEQ	ready
	// Assembly may write pointers unannounced only while the collector's write barrier is off.
	// That changes only when the world stops, which waits for our pin.
	CMPB	·knownCollector(SB), $0
	JEQ	leaveToGo
	CMPL	runtime·writeBarrier(SB), $0
	JEQ	ready
leaveToGo:
	MOVL	R10, (group_preparation+preparation_found)(DI)
	RETURN(const_filled)
differ:
	RETURN(const_differed)

sort:	// by insertion; SI is the record to place, and R12 the gap
	LEAQ	(group_room+const_fewRecords*record__size)(DI), AX
	CMPQ	R11, AX
	JHI	many
	ANDL	$~const_unsorted, R10
	LEAQ	group_room(DI), R9
	LEAQ	record__size(R9), SI
lift:
	MOVQ	record_address(SI), AX
	MOVQ	record_old(SI), BX
	MOVQ	record_new(SI), DX
	MOVQ	SI, R12
shift:
	MOVQ	(record_address-record__size)(R12), CX
	CMPQ	CX, AX
	JCS	place
	JEQ	decline
	MOVQ	CX, record_address(R12)
	MOVQ	(record_old-record__size)(R12), CX
	MOVQ	CX, record_old(R12)
	MOVQ	(record_new-record__size)(R12), CX
	MOVQ	CX, record_new(R12)
	SUBQ	$record__size, R12
	CMPQ	R12, R9
	JNE	shift
place:
	MOVQ	AX, record_address(R12)
	MOVQ	BX, record_old(R12)
	MOVQ	DX, record_new(R12)
	ADDQ	$record__size, SI
	CMPQ	SI, R11
	JNE	lift
	JMP	sorted
many:
	TESTL	$const_differs, R10	// the general path looks for a repeated word before it fails
	JEQ	leaveToGo
decline:
	RETURN(const_declined)
