/* The place, the desk and tidying, of internal/cell: every shared access is one step.
 *
 *   spin -a place.pml && cc -O2 -w -DSAFETY -DCOLLAPSE -o pan pan.c
 *   VARS=2 FIRST=2 SECOND=1 READER=1 ./pan -m100000
 *
 * It shows that a reader gets one version's value and stamp, whole, and never copies from
 * a draft of another type; and that in the end no place holds a replaced value.
 *
 * The multi-word CAS is one step, since protocol.pml shows that it is linearizable. Memory
 * is sequentially consistent. A stamp here only names its commit, so late and exact commits
 * are alike: views.pml tells them apart. Safety only; sleepers and claims are left out.
 */
#include "settings.pml"

local byte VARS;          /* 1 or 2, of different types */
local byte FIRST, SECOND; /* commits of the two writers, to the last variable or to both */
local byte READER;        /* 1 for a reader of the last variable */
local byte POINTERS;      /* 1 if the values have pointers, so that the writers tidy */
local byte FAULT;         /* one of these, each of which the search must find: */
#define NO_SECOND_LOOK         1  /* a copy of the place is not checked */
#define HEAD_BEFORE_SETTLED    2  /* Held makes its two checks in the other order */
#define HELD_IGNORES_SETTLED   3  /* Held checks only the head */
#define WRITES_OVER_A_WRITER   4  /* every head counts as quiet */
#define BOX_FORGETS_A_WRITER   5  /* a box remembers settled, and not the last ticket */
#define SETTLED_BEFORE_COPY    6
#define DRAFT_REUSED_EARLY     7  /* before its ticket has settled */
#define SETTLED_BEFORE_STAMP   8
#define NO_CHECK_BEFORE_COPY   9  /* Look trusts what it has found on the desk */
#define LAST_SLOT_FIRST        10 /* find may meet an earlier commit's slot */
#define DESK_GIVEN_BACK_EARLY  11 /* before its drafts have settled */
#define DESK_STAMPED_LATE      12 /* after the swap */
#define DRAFT_HAS_PLACES_STAMP 13 /* a reader of a draft takes the variable's stamp */
#define BOX_LEAVES_THE_PLACE   14 /* a box over a quiet head does not zero it */
#define OVERTAKER_IS_UNTIDY    15
#define OVERTAKEN_IS_UNTIDY    16
#define LOOKS_BEFORE_SETTLING  17 /* the overtaken writer, as it might without its fence */
#define CLEARS_ONLY_ONCE       18 /* clearPlace gives up when a rewrite loses */

/* A head is a ticket, which is a count and a desk, or BOX plus a count of its own. */
#define BOX 64
#define NEXT(ticket, desk) ((ticket) / 2 * 2 + 2 + (desk))
#define DESK(ticket) ((ticket) % 2)

/* Each writer has a draft for each variable's type. */
#define DRAFT(writer, v) (1 + 2 * (writer) + (v))
#define TYPE(draft) (((draft) - 1) % 2)
#define SLOT(desk, i) slot[2 * (desk) + (i)]

#define INITIAL 1
#define MINE (2 + 2 * done + me) /* a commit's stamp and, unless it is a rewrite, its value */

typedef Value { byte a, b }  /* two halves, which can tear; 0 is no value */
typedef Slot { byte cell, draft } /* cell is 1 plus the variable */

byte head[2], settled[2], stamp[2];
Value place[2], draft[5];
bool lent[2];
byte deskStamp[2];
Slot slot[4];

/* What each head stands for. For a box these are its fields, which never change, and so
 * are loaded with the head. For a ticket, the value and the stamp are ghosts. */
byte lastTicket[2], trueValue[2], trueStamp[2];

byte boxes[2]; /* committed so far */
byte finished; /* writers */

/* Held, of a sight of the head h. */
inline held(inDraft) {
	if
	:: inDraft && FAULT == HEAD_BEFORE_SETTLED ->
		ok = head[v] == h;
		ok = ok && settled[v] != h
	:: else ->
		if
		:: inDraft && FAULT != HELD_IGNORES_SETTLED -> ok = settled[v] != h
		:: else -> ok = true
		fi;
		ok = ok && head[v] == h
	fi
}

#define SEARCHED SLOT(DESK(h), (FAULT == LAST_SLOT_FIRST -> 1 - i : i))

/* One try to read a ticket. A reader keeps nothing from one that fails, so there need be no second. */
proctype reader(byte v) {
	byte h, value, itsStamp, a, b, s, i, d;
	bool ok;
end:	atomic { head[v] < BOX -> h = head[v]; value = trueValue[v]; itsStamp = trueStamp[v] };
	if
	:: settled[v] == h ->
		s = stamp[v];
		a = place[v].a;
		b = place[v].b;
		if
		:: FAULT == NO_SECOND_LOOK -> ok = true
		:: else -> held(false)
		fi
	:: else ->
		do
		:: i < 2 ->
			if
			:: SEARCHED.cell == 1 + v ->
				d = SEARCHED.draft;
				s = (FAULT == DRAFT_HAS_PLACES_STAMP -> stamp[v] : deskStamp[DESK(h)]);
				break
			:: else -> i++
			fi
		:: else -> break
		od;
		if
		:: FAULT == NO_CHECK_BEFORE_COPY -> ok = d != 0
		:: else -> held(true)
		fi;
		if
		:: ok ->
			assert(d != 0 && TYPE(d) == v);
			a = draft[d].a;
			b = draft[d].b;
			held(true)
		:: else
		fi
	fi;
	assert(!ok || a == value && b == value && s == itsStamp)
}

/* What tidy has to do for a variable, about the ticket that it watches. */
#define WROTE 1
#define OVERTOOK 2
#define CLEAR 3

/* A rewrite also reads the value, which the reader shows to be that head's. */
inline load(rewriting) {
	atomic { old[v] = head[v]; ticket[v] = lastTicket[v]; value[v] = (rewriting -> trueValue[v] : MINE) }
}

inline prepare() {
	atomic {
		quiet[v] = settled[v] == ticket[v] || FAULT == WRITES_OVER_A_WRITER;
		if
		:: quiet[v] -> ticket[v] = NEXT(ticket[v], desk)
		:: quiet[v] -> ticket[v] = NEXT(ticket[v], 0); boxed[v] = true /* as with no desk */
		:: else -> ticket[v] = (FAULT == BOX_FORGETS_A_WRITER -> settled[v] : ticket[v]); boxed[v] = true
		fi
	};
	if
	:: !boxed[v] ->
		atomic { /* No reader that will succeed can be looking at the draft. */
			draft[DRAFT(me, v)].a = value[v];
			draft[DRAFT(me, v)].b = value[v];
			SLOT(desk, listed).cell = 1 + v
		};
		atomic { SLOT(desk, listed).draft = DRAFT(me, v); listed++ }
	:: else
	fi
}

/* Of the variables from low to high. */
inline swap() {
	if
	:: listed > 0 && FAULT != DESK_STAMPED_LATE -> deskStamp[desk] = MINE
	:: else
	fi;
	atomic {
		swapped = true;
		for (v : low .. high) { swapped = swapped && head[v] == old[v] }
		for (v : low .. high) {
			if
			:: swapped ->
				boxes[v] = boxes[v] + boxed[v];
				head[v] = (boxed[v] -> BOX + boxes[v] : ticket[v]);
				lastTicket[v] = ticket[v];
				trueValue[v] = value[v];
				trueStamp[v] = MINE;
				duty[v] = (!boxed[v] -> WROTE : (!quiet[v] && old[v] < BOX -> OVERTOOK : 0));
				watched[v] = (duty[v] != 0 -> ticket[v] : 0)
			:: else -> ticket[v] = 0; quiet[v] = false; boxed[v] = false
			fi;
			old[v] = 0;
			value[v] = 0
		}
		listed = 0
	}
}

inline lookAtHead() { duty[v] = (head[v] != watched[v] -> CLEAR : 0) }

inline finish() {
	if
	:: FAULT == DESK_STAMPED_LATE -> deskStamp[desk] = MINE
	:: FAULT == DESK_GIVEN_BACK_EARLY -> lent[desk] = false
	:: else
	fi;
	for (v : low .. high) {
		if
		:: quiet[v] ->
			if :: FAULT == SETTLED_BEFORE_COPY -> settled[v] = ticket[v] :: else fi;
			if
			:: boxed[v] && FAULT == BOX_LEAVES_THE_PLACE
			:: else ->
				place[v].a = (boxed[v] -> 0 : draft[DRAFT(me, v)].a);
				place[v].b = (boxed[v] -> 0 : draft[DRAFT(me, v)].b)
			fi;
			if
			:: FAULT == DRAFT_REUSED_EARLY -> draft[DRAFT(me, v)].a = 0
			:: FAULT == SETTLED_BEFORE_STAMP -> settled[v] = ticket[v]
			:: FAULT == LOOKS_BEFORE_SETTLING && !boxed[v] -> lookAtHead()
			:: else
			fi;
			stamp[v] = MINE;
			settled[v] = ticket[v]
		:: else
		fi
	}
}

/* Erases the drafts too, as early as the code may. Clearing the locals only saves states. */
inline giveBack() {
	atomic {
		lent[desk] = false;
		for (v : low .. high) {
			draft[DRAFT(me, v)].a = 0;
			draft[DRAFT(me, v)].b = 0;
			ticket[v] = 0; quiet[v] = false; boxed[v] = false; old[v] = 0; value[v] = 0;
			if :: !POINTERS -> duty[v] = 0; watched[v] = 0 :: else fi
		}
		done = done + swapped;
		swapped = false; desk = 0
	}
}

inline takeDesk() { atomic { desk = lent[0]; lent[desk] = true } }

/* A rewrite that succeeds has taken a ticket, so its own duty replaces the one that it served. */
inline tidy() {
	do
	:: duty[0] == 0 && duty[1] == 0 -> break
	:: else ->
		v = (duty[0] != 0 -> 0 : 1);
		if
		:: duty[v] == WROTE && FAULT == OVERTAKEN_IS_UNTIDY -> duty[v] = 0
		:: duty[v] == WROTE && FAULT != OVERTAKEN_IS_UNTIDY -> lookAtHead()
		:: duty[v] == OVERTOOK ->
			duty[v] = (settled[v] == watched[v] && FAULT != OVERTAKER_IS_UNTIDY -> CLEAR : 0)
		:: duty[v] == CLEAR ->
			low = v; high = v;
			takeDesk();
			load(true);
			if
			:: old[v] >= BOX && ticket[v] == watched[v] ->
				prepare();
				swap();
				if
				:: swapped -> assert(quiet[low]); finish()
				:: !swapped && FAULT == CLEARS_ONLY_ONCE -> duty[low] = 0
				:: else
				fi
			:: else -> duty[v] = 0
			fi;
			giveBack()
		fi
	od;
	watched[0] = 0; watched[1] = 0
}

inline commit() {
	takeDesk();
	do
	:: for (v : low .. high) { load(false); prepare() }
		swap();
		if :: swapped -> break :: else fi
	od;
	finish();
	giveBack()
}

proctype writer(byte me, commits) {
	byte low, high, v, desk, listed, done;
	byte old[2], ticket[2], value[2], duty[2], watched[2];
	bool quiet[2], boxed[2], swapped;
	do
	:: commits > 0 ->
		commits--;
		high = VARS - 1;
		if :: low = 0 :: low = high fi;
		commit();
		tidy()
	:: else -> break
	od;
	atomic {
		finished++;
		for (v : 0 .. VARS - 1) {
			if
			:: finished < 2
			:: finished == 2 && head[v] < BOX -> assert(place[v].a == trueValue[v] && place[v].b == trueValue[v])
			:: finished == 2 && head[v] >= BOX -> assert(!POINTERS || place[v].a == 0 && place[v].b == 0)
			fi
		}
		low = 0; high = 0; done = 0
	}
}

init {
	byte v;
	atomic {
		c_code {
			now.VARS = setting("VARS"); now.FIRST = setting("FIRST"); now.SECOND = setting("SECOND");
			now.READER = setting("READER"); now.POINTERS = setting("POINTERS"); now.FAULT = setting("FAULT");
		};
		for (v : 0 .. 1) { trueValue[v] = INITIAL; place[v].a = INITIAL; place[v].b = INITIAL }
		run writer(0, FIRST);
		run writer(1, SECOND);
		if :: READER -> run reader(VARS - 1) :: else fi
	}
}
