/* Views, of internal/cell: the clock, exact and posted commits, histories, and spoiling.
 *
 *   spin -a views.pml && cc -O2 -w -DSAFETY -DCOLLAPSE -o pan pan.c
 *   VARS=2 FIRST=1 SECOND=1 VIEWS=1 ./pan -m100000
 *
 * It shows that a view reads its instant's versions, and never finds a history empty; that no
 * variable spoils it twice, so that it runs at most VARS+1 times; that once all others have
 * finished, it keeps at most one version of each variable; and that in the end nothing is kept.
 *
 * The multi-word CAS is one step, by protocol.pml, and so is reading a version with its stamp, by
 * place.pml. So is each operation on a history or on the list of instants, unless spin is given
 * -DLISTS: then every shared access in history.pml is a step. A version's number serves as its
 * value, and an instant's time as its address. Memory is sequentially consistent. Safety only;
 * variables that a commit only reads are left out, since they can only make a try fail.
 */
#include "settings.pml"

local byte VARS;          /* 1 or 2 */
local byte FIRST, SECOND; /* tries of the two writers, at the last variable or at both */
local byte VIEWS;         /* 0 to 2 views that read every variable */
local byte SHORT;         /* views, one after another, that read nothing; or else bare advances */
local byte POSTS;         /* so many processes may each post one try: the writers, and then the views */
local byte RESCUE;        /* 1 if a view secures the first variable beforehand, as a log's does */
local byte WATCHED;       /* 1 if views are open throughout, so that every commit is exact */
local byte FAULT;         /* one of these, each of which the search must find: */
#define VIEWS_BEFORE_HEADS     1  /* a writer looks for views, and then loads its heads */
#define TIME_BEFORE_SWAP       2  /* a late stamp is read before the swap */
#define CLOCK_UNCHECKED        3
#define NO_EXACT_IS_WANTED     4  /* however old it is */
#define NO_UNCLEAR_IS_WANTED   5
#define EXACT_AFTER_SWAP       6  /* an exact stamp is read after the swap */
#define SAVES_AFTER_SWAP       7
#define COUNTED_AFTER_INSTANT  8  /* a view advances the clock, and then counts itself */
#define NO_SECURING            9
#define ANY_EXACT_SECURES      10 /* even one from before the view */
#define PENDING_UNNUMBERED     11 /* all pending stamps are alike */
#define SPOILER_FORGOTTEN      12
#define LOSER_KEEPS_SAVED      13 /* a try that fails leaves what it has saved */
#define HANDS_TO_THE_PRESENT   14 /* and not to the youngest at the swap */
#define CLOSING_DROPS_ALL      15
#define HANDS_ON_UNWANTED      16
#define READS_NEWEST_SAVED     17 /* whether it wants that or not */
#define ADVANCE_SKIPS_POSTED   18 /* only its own writer decides it */
#define POSTED_SAVES_FOR_OPEN  19 /* and not for every instant */
#define POSTED_STAMPED_EARLY   20 /* with the time before it was posted */
#define POSTED_HANDS_TO_EARLY  21 /* to the youngest before it was posted */
#define POSTED_TRUSTS_OWN_SWAP 22 /* its writer takes a helper's success for a failure */
/* and, with -DLISTS: */
#define LINK_IGNORES_HEAD      23
#define HEAD_BEFORE_HISTORY    24 /* link makes its two loads in the other order */
#define UNLINK_LEAVES_OLDER    25 /* it does not set older to removed */
#define READER_PASSES_REMOVED  26 /* newestWanted takes removed for the end */
#define CLOSED_INSTANT_KEEPS   27 /* keep does not look for closed */
#define LINK_LEAVES_NEWER      28 /* it does not set newer in the version behind */
#define UNLINK_LEAVES_NEWER    29

#define PENDING 128
#define LATE(t) (2 * (t))
#define EXACT(t) (2 * (t) + 1)
#define BEFORE(s, t) ((s) < LATE(t))
#define SINCE(s, t) ((s) < PENDING && (s) % 2 == 1 && !BEFORE(s, t))
#define WANTS(i, s) (FAULT == NO_EXACT_IS_WANTED -> (s) >= PENDING || (s) % 2 == 0 : \
	(FAULT == NO_UNCLEAR_IS_WANTED -> BEFORE(s, i) : !SINCE(s, i)))
#define EVERY_INSTANT 63

#define COMMITTERS 4 /* two writers and two views */
#define TIMES 14

byte version[2], stamp[2];

/* The present era. posted is 1 plus a committer, or 0. */
byte clock = 1, youngest, posted;
byte views;

typedef Posted { byte low, high, old[2], stamp; bool succeeded }
Posted post[COMMITTERS];

byte running; /* ghost: processes */

#include "history.pml"

/* The boxes are stamped in the same step: nobody sees them before it, and all deciders agree. */
inline decide(p, when) {
	atomic {
		ok = true;
		for (v : post[p].low .. post[p].high) { ok = ok && version[v] == post[p].old[v] }
		if
		:: ok ->
			for (v : post[p].low .. post[p].high) {
				version[v]++;
				stamp[v] = (FAULT == POSTED_STAMPED_EARLY -> post[p].stamp : EXACT(when))
			}
			post[p].succeeded = post[p].succeeded || FAULT != POSTED_TRUSTS_OWN_SWAP || p == me
		:: else
		fi;
		ok = false; v = 0
	}
}

/* Begins an era, and sets begun and first to its time and its youngest instant. */
inline advance(opening, posting) {
	do
	:: atomic { begun = clock; first = youngest; t = posted };
		if
		:: t != 0 && FAULT != ADVANCE_SKIPS_POSTED -> decide(t - 1, begun)
		:: else
		fi;
		t = 0;
		firstOpen(first);
		atomic {
			if
			:: clock == begun ->
				clock++; begun++;
				if
				:: opening ->
					olderInstant[begun] = first; first = begun;
					truth[0] = version[0]; truth[1] = version[1]
				:: else
				fi;
				youngest = first; posted = posting;
				break
			:: else -> begun = 0; first = 0
			fi
		}
	od
}

inline saveAll(i) {
	ok = true;
	for (v : low .. high) {
		if :: ok && i != 0 -> save(i) :: else fi
	}
}

/* Swaps if swapped is set and the heads are unchanged. It is part of a step of its caller. */
inline swapHeads(newStamp) {
	for (v : low .. high) { swapped = swapped && version[v] == old[v] }
	if
	:: swapped ->
		oldStamp = (FAULT == SAVES_AFTER_SWAP -> stamp[low] : 0);
		for (v : low .. high) { version[v]++; stamp[v] = newStamp }
	:: else
	fi
}

/* A version that has been replaced keeps the stamp with which it was saved. */
inline restamp(newStamp) {
	for (v : low .. high) {
		atomic { if :: version[v] == old[v] + 1 -> stamp[v] = newStamp :: else fi }
	}
}

inline swapUnseen() {
	if :: FAULT == TIME_BEFORE_SWAP -> era = clock :: else fi;
	atomic { swapped = true; swapHeads((FAULT == PENDING_UNNUMBERED -> PENDING : PENDING + serial)) };
	if
	:: swapped ->
		if :: FAULT != TIME_BEFORE_SWAP -> era = clock :: else fi;
		restamp(LATE(era))
	:: else
	fi
}

inline swapExactly() {
	atomic { era = clock; heir = youngest; first = youngest };
	firstOpen(first);
	if :: FAULT == SAVES_AFTER_SWAP -> ok = true :: else -> saveAll(first) fi;
	atomic {
		swapped = ok && (clock == era || FAULT == CLOCK_UNCHECKED);
		swapHeads((FAULT == EXACT_AFTER_SWAP -> PENDING + serial : EXACT(era)));
		era = 0; ok = false;
		first = (FAULT == SAVES_AFTER_SWAP -> first : 0)
	};
	if
	:: swapped && FAULT == SAVES_AFTER_SWAP -> saveAll(first)
	:: swapped && FAULT == EXACT_AFTER_SWAP -> era = clock; restamp(EXACT(era))
	:: else
	fi
}

inline swapPosted() {
	if
	:: FAULT == POSTED_SAVES_FOR_OPEN -> first = youngest
	:: else -> first = EVERY_INSTANT
	fi;
	saveAll(first);
	if
	:: ok ->
		atomic {
			post[me].low = low; post[me].high = high; post[me].old[0] = old[0]; post[me].old[1] = old[1];
			post[me].stamp = (FAULT == POSTED_STAMPED_EARLY -> EXACT(clock) : 0);
			heir = (FAULT == POSTED_HANDS_TO_EARLY -> youngest : 0);
			ok = false; first = 0
		};
		advance(false, 1 + me);
		heir = (FAULT == POSTED_HANDS_TO_EARLY -> heir : first);
		if :: FAULT == ADVANCE_SKIPS_POSTED -> decide(me, begun) :: else fi;
		advance(false, 0);
		atomic { swapped = post[me].succeeded; begun = 0; first = 0 }
	:: else
	fi
}

inline handOver() {
	if
	:: FAULT == HANDS_TO_THE_PRESENT -> heir = youngest
	:: else
	fi;
	for (v : low .. high) {
		if
		:: mine[v] != 0 && (swapped || FAULT != LOSER_KEEPS_SAVED) ->
			s = mine[v]; mine[v] = 0; keeper = (swapped -> heir : 0);
			handTo()
		:: else
		fi
	}
}

/* One try to replace the versions old[low] to old[high], which the caller has loaded. */
inline try() {
	if :: FAULT != VIEWS_BEFORE_HEADS || me >= 2 -> aware = views > 0 :: else fi;
	if
	:: !aware -> swapUnseen()
	:: aware ->
		if
		:: mayPost -> mayPost = false; swapPosted()
		:: true -> swapExactly()
		fi;
		handOver()
	fi;
	old[0] = 0; old[1] = 0; era = 0; heir = 0; first = 0; aware = false; swapped = false; ok = false; v = 0
}

/* Each local is cleared when it is no longer needed, which only saves states. */
#define LOCALS \
	byte v, t, s, at, from, open, keeper, rest, begun, first, instant, truth[2]; \
	bool ok

#define COMMITTER_LOCALS \
	byte low, high, era, heir, serial, oldStamp, old[2], mine[2]; \
	bool aware, swapped, mayPost = me < POSTS

inline leave() {
	atomic {
		running--;
		assert(running > 0 || link[0] == 0 && link[1] == 0)
	}
}

proctype writer(byte me, tries) {
	LOCALS;
	COMMITTER_LOCALS;
	do
	:: tries > 0 ->
		serial = 2 * tries + me;
		tries--;
		high = VARS - 1;
		if :: low = 0 :: low = high fi;
		if :: FAULT == VIEWS_BEFORE_HEADS -> aware = views > 0 :: else fi;
		for (v : low .. high) { old[v] = version[v] }
		try();
		low = 0; serial = 0
	:: else -> break
	od;
	mayPost = false;
	leave()
}

#define SEES(s) (BEFORE(s, instant) || (s) >= PENDING && ((s) == known[0] || (s) == known[1]))

inline secure() {
	low = w; high = w;
	do
	:: atomic {
			ok = SINCE(stamp[w], (FAULT == ANY_EXACT_SECURES -> 0 : opened)) || FAULT == NO_SECURING;
			old[w] = (ok -> 0 : version[w])
		};
		if :: ok -> break :: else -> try() fi
	od;
	secured[w] = true; ok = false; low = 0; high = 0
}

inline assertOneVersionEach() {
	assert(link[0] == 0 || link[link[0]] == 0);
	assert(link[1] == 0 || link[link[1]] == 0)
}

proctype view(byte me) {
	LOCALS;
	COMMITTER_LOCALS;
	byte w, seen, opened, previous, spoiler, runs;
	byte known[2];    /* by the variable that it spoiled */
	byte spoilers[2]; /* ghost: known, as it should be */
	bool secured[2];  /* ghost */

	if :: FAULT != COUNTED_AFTER_INSTANT -> views++ :: else fi;
again:
	advance(true, 0);
	previous = instant; instant = begun; begun = 0; first = 0;
	if
	:: previous == 0 ->
		opened = instant;
		if :: FAULT == COUNTED_AFTER_INSTANT -> views++ :: else fi;
		if :: RESCUE -> goto securing :: else fi
	:: else ->
		if :: FAULT != SPOILER_FORGOTTEN -> known[w] = spoiler :: else fi;
		spoiler = 0;
		close(previous)
	fi;
	runs++;
	assert(runs <= VARS + 1);
	for (w : 0 .. VARS - 1) {
		atomic { seen = version[w]; t = stamp[w] };
		if :: SINCE(t, instant) -> newestWanted() :: else fi;
		if
		:: SEES(t) -> assert(seen == truth[w]); seen = 0; t = 0
		:: else ->
			/* Only a commit that saw no views can spoil one, and not through a secured variable. */
			assert(!secured[w] && !SINCE(t, instant));
			assert(t < PENDING || t != spoilers[1 - w]); /* one restart covers a stalled commit */
			spoiler = (t >= PENDING -> t : 0); spoilers[w] = spoiler;
			seen = 0; t = 0; truth[0] = 0; truth[1] = 0;
securing:		secure();
			goto again
		fi
	}
	truth[0] = 0; truth[1] = 0; known[0] = 0; known[1] = 0; spoilers[0] = 0; spoilers[1] = 0;
	secured[0] = false; secured[1] = false; runs = 0; opened = 0; mayPost = false;
	atomic {
		if :: running == 1 -> assertOneVersionEach() :: else fi;
		views--
	};
	close(instant);
	leave()
}

proctype shortViews(byte me, count) {
	LOCALS;
	do
	:: count > 0 ->
		count--;
		if
		:: views++;
			advance(true, 0);
			instant = begun; begun = 0; first = 0; truth[0] = 0; truth[1] = 0;
			views--;
			close(instant)
		:: advance(false, 0); begun = 0; first = 0
		fi
	:: else -> break
	od;
	leave()
}

init {
	atomic {
		c_code {
			now.VARS = setting("VARS"); now.FIRST = setting("FIRST"); now.SECOND = setting("SECOND");
			now.VIEWS = setting("VIEWS"); now.SHORT = setting("SHORT"); now.POSTS = setting("POSTS");
			now.RESCUE = setting("RESCUE"); now.WATCHED = setting("WATCHED"); now.FAULT = setting("FAULT");
		};
		views = WATCHED;
		if :: FIRST > 0 -> running++; run writer(0, FIRST) :: else fi;
		if :: SECOND > 0 -> running++; run writer(1, SECOND) :: else fi;
		if :: VIEWS > 0 -> running++; run view(2) :: else fi;
		if :: VIEWS > 1 -> running++; run view(3) :: else fi;
		if :: SHORT > 0 -> running++; run shortViews(COMMITTERS, SHORT) :: else fi
	}
}
