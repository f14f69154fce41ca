/* The protocol of phases.go, help.go, commit.go, owner.go, section_sched.go and reclaim.go as a Spin
 * model: every shared access is one step.
 *
 *   spin -a protocol.pml && cc -O2 -w -DSAFETY -DCOLLAPSE -o pan pan.c && ./pan -m100000 -w28
 *
 * The default size has one owner. Groups that block each other need a second, as in
 * spin -DN=2 -DOWNERS=2 -DOTHER_OPS=2 or spin -DOWNERS=2 -DOPS=1 -DWORDS=3.
 *
 * With -DCHECKS, an operation may mark only one of its two words and load the other: that is a
 * small snapshot, which may end in a section, or a transaction that only reads one of its variables.
 *
 * Each -D switch to spin below removes one rule, and the search must then find an error:
 *   NO_TAG  STATUS_FIRST  ONE_SCAN  NO_REVALIDATE  ALWAYS_PLAIN_COMMIT  NO_LATE_CLEANUP
 * and, for the restartable section: NO_BARRIER  BARRIER_LAST  CHECK_OUTSIDE  SKIP_IF_HELPED
 * and, with -DCHECKS: CHECK_FIRST  CHECK_PASSES_MARK  PLAIN_COMMIT_WITH_CHECKS
 *
 * Thread t owns group t and reuses it as early as the rules allow; in the code, any
 * thread may do a retired group's scans. Steps that only load and wait are left out.
 * Memory is sequentially consistent, but for the section's store buffer. Safety only: this does not check progress.
 */
#ifndef N
#define N 3          /* threads */
#endif
#ifndef OWNERS
#define OWNERS 1     /* the first OWNERS threads run multi-word operations, the rest single-word ones */
#endif
#ifndef OPS
#define OPS 2        /* operations of thread 0 */
#endif
#ifndef OTHER_OPS
#define OTHER_OPS 1  /* operations of each other thread */
#endif
#ifndef WORDS
#define WORDS 2      /* with 3, the groups overlap in a ring: words 0 1, words 1 2, words 0 2 */
#endif
#define K 2          /* records in a group */
#ifdef CHECKS
#define AT(g, i) ((i) ^ reversed[g])  /* a check is in no order */
#elif WORDS == 2
#define AT(g, i) (i)
#else
#define AT(g, i) ((g) % 2 + (i) * (1 + (g) / 2))
#endif

#define OWNER N                  /* the T of a group's owner; a helper's is its _pid */
#define MARK(g, t) (2 + (g) * (N + 1) + (t))
#define IS_MARK(v) ((v) >= 2)
#define GROUP(v)   (((v) - 2) / (N + 1))
#define MARKS(g) (K - checking[g])
#define MARKED_BY(g, i) (IS_MARK(word[AT(g, i)]) && GROUP(word[AT(g, i)]) == (g))
#define NONE 255
#define UNDECIDED 0
#define SUCCEEDED 1
#define FAILED    2

byte word[WORDS];                /* 0, 1, or a mark */
byte status[N], tag[N * K], hazard[N] = NONE;
bit  helped[N], capturing[N], old[N * K], new[N * K];

bit  checking[N], reversed[N];   /* record 1 is a check; it is of the lower word */
bit  plain[N];                   /* this operation may end in a restartable section */
bit  section[N];                 /* its owner is in the section, which the kernel has not ended */
bit  draining[N];                /* its owner has left the section, but its stores are still buffered */

bit  logical[WORDS];             /* ghost: the value each word has for its users */
bit  valid[N];                   /* ghost: a check has fixed an instant at which the group can take effect */
byte inside[N];                  /* ghost: helpers that are reading a group's records */

/* The decision to succeed. Without a check, it is the linearization point. */
inline succeed(g) {
	if
	:: status[g] == UNDECIDED && !checking[g] ->
		assert(logical[AT(g, 0)] == old[g * K] && logical[AT(g, 1)] == old[g * K + 1]);
		logical[AT(g, 0)] = new[g * K]; logical[AT(g, 1)] = new[g * K + 1];
		status[g] = SUCCEEDED
	:: status[g] == UNDECIDED && checking[g] ->
		assert(valid[g] && logical[AT(g, 0)] == old[g * K]);
		logical[AT(g, 0)] = new[g * K];
		status[g] = SUCCEEDED; valid[g] = 0
	:: else
	fi
}

/* Someone has relied on word x's value, so no undecided group can have changed it earlier. */
inline observed(x) {
	valid[0] = valid[0] && AT(0, 0) != x;
	valid[1] = valid[1] && AT(1, 0) != x
}

/* One load of the checked word, which leaves in v whether it held. */
inline check(g) {
#ifdef CHECK_PASSES_MARK
	v = (logical[AT(g, 1)] == old[g * K + 1]);
#else
	v = (word[AT(g, 1)] == old[g * K + 1]);
#endif
	if
	:: v && status[g] == UNDECIDED ->
		observed(AT(g, 1));
		valid[g] = (logical[AT(g, 0)] == old[g * K] && logical[AT(g, 1)] == old[g * K + 1])
	:: else
	fi
}

/* Mark phase from record i on, as thread t. Ends with group g decided, or blocked by mark m in word w. */
inline mark(g, i, t) {
	w = NONE;
	do
	:: i == K -> d_step { succeed(g) }; break
	:: i == 1 && checking[g] ->
		d_step { check(g) };
		d_step { if :: v -> succeed(g) :: !v && status[g] == UNDECIDED -> status[g] = FAILED; valid[g] = 0 :: else fi }; break
	:: else ->
#ifdef STATUS_FIRST
		if :: status[g] != UNDECIDED -> break :: else fi;
		v = word[AT(g, i)];
#else
		v = word[AT(g, i)];
		if :: status[g] != UNDECIDED -> break :: else fi;
#endif
		if
		:: v == old[g * K + i] ->
			d_step { if :: word[AT(g, i)] == v -> word[AT(g, i)] = MARK(g, t) :: else fi; v = 0 }
		:: !IS_MARK(v) && v != old[g * K + i] ->
			d_step { if :: status[g] == UNDECIDED -> status[g] = FAILED; valid[g] = 0 :: else fi }; break
		:: IS_MARK(v) && GROUP(v) != g ->
			d_step { w = AT(g, i); m = v }; break
		:: IS_MARK(v) && GROUP(v) == g ->
			d_step { if :: v != MARK(g, OWNER) -> tag[g * K + i] = v :: else fi; i++; v = 0 }
		fi
	od;
	v = 0
}

/* Update phase. Status, and the tags of a success, no longer change. */
inline update(g) {
	j = 0;
	do
	:: j >= MARKS(g) -> break
	:: else ->
		v = word[AT(g, j)];
		d_step {
			if
			:: IS_MARK(v) && GROUP(v) == g && word[AT(g, j)] == v ->
				if
#ifdef NO_TAG
				:: status[g] == SUCCEEDED -> word[AT(g, j)] = new[g * K + j]
#else
				:: status[g] == SUCCEEDED && v == (tag[g * K + j] -> tag[g * K + j] : MARK(g, OWNER)) ->
					word[AT(g, j)] = new[g * K + j]
#endif
				:: else -> word[AT(g, j)] = old[g * K + j]
				fi;
				assert(word[AT(g, j)] == logical[AT(g, j)])
			:: else
			fi;
			j++; v = 0
		}
	od;
	j = 0
}

/* membarrier: it ends the owner's section, and returns when the owner's stores are visible. */
inline barrier() {
	if
	:: plain[h] -> d_step { !draining[h]; section[h] = 0 }
	:: else
	fi
}

/* Help the group whose mark m was seen in word w; move on to whichever group blocks that one. */
inline help() {
	do
	:: w == NONE -> break
	:: else ->
		d_step { h = GROUP(m); hazard[_pid] = h };
		if :: word[w] != m -> break :: else fi;
#if defined(SKIP_IF_HELPED)
		if :: helped[h] :: else -> helped[h] = 1; barrier() fi;
#elif defined(NO_BARRIER) || defined(BARRIER_LAST)
		helped[h] = 1;
#else
		helped[h] = 1;
		barrier();
#endif
#ifdef NO_REVALIDATE
		inside[h]++;
#else
		if :: d_step { word[w] == m; inside[h]++ } :: else -> break fi;
#endif
#ifdef BARRIER_LAST
		barrier();
#endif
		d_step { hi = 0; m = 0 };
		if
		:: capturing[h] -> d_step { status[h] = FAILED; w = NONE }
		:: else -> mark(h, hi, _pid)
		fi;
#ifndef NO_LATE_CLEANUP
		if :: w == NONE -> update(h) :: else fi;
#endif
		atomic { inside[h]--; hi = 0 }
	od;
	atomic { hazard[_pid] = NONE; w = NONE; m = 0; h = 0 }
}

/* One clean pass over the hazard pointers. The real code keeps the group retired instead of waiting. */
inline scan() {
	j = 0;
	do
	:: j == N -> break
	:: d_step { j < N && hazard[j] != _pid; j++ }
	od;
	j = 0
}

/* The wait, after the owner's update phase, until its group may be reused. */
inline finish() {
	oi = 0;
	if
	:: !alone && helped[_pid] ->
		scan();
#ifndef ONE_SCAN
		scan();
#endif
		helped[_pid] = 0
	:: else -> alone = 0
	fi;
	assert(inside[_pid] == 0 && !MARKED_BY(_pid, 0) && !MARKED_BY(_pid, 1))
}

/* The owner's plain stores: the status, then each word. A barrier or a preemption ends the section at any
 * step. Or the owner runs ahead of its store buffer, and goes on before the stores land.
 * Leaves oi at K + 1 if all were made. The owner then reuses the group without a look at helped. */
inline restartable() {
#ifdef CHECK_OUTSIDE
	if :: helped[_pid] -> j = NONE :: else -> section[_pid] = 1 fi;
#else
	section[_pid] = 1;
	if :: helped[_pid] -> j = NONE :: else fi;
#endif
	do
	:: d_step { section[_pid] && j <= MARKS(_pid); section[_pid] = 0; draining[_pid] = 1 }
	:: d_step { (section[_pid] || draining[_pid]) && j == 0; assert(status[_pid] == UNDECIDED); succeed(_pid); j++ }
	:: d_step { (section[_pid] || draining[_pid]) && j > 0 && j <= MARKS(_pid);
		assert(word[AT(_pid, j - 1)] == MARK(_pid, OWNER));
		word[AT(_pid, j - 1)] = new[_pid * K + j - 1];
		assert(word[AT(_pid, j - 1)] == logical[AT(_pid, j - 1)]); j++ }
	:: d_step { j == MARKS(_pid) + 1; oi = K + 1; alone = 1; j = 0; section[_pid] = 0; draining[_pid] = 0 }; break
	:: d_step { !draining[_pid]; j = 0; section[_pid] = 0 }; plain[_pid] = 0; break
	od
}

inline multiword() {
	atomic {
		assert(inside[_pid] == 0);
		status[_pid] = UNDECIDED; capturing[_pid] = 0; tag[_pid * K] = 0; tag[_pid * K + 1] = 0;
		if :: plain[_pid] = 0 :: plain[_pid] = 1 fi;
#ifdef CHECKS
		if :: checking[_pid] = 0; reversed[_pid] = 0 :: checking[_pid] = 1; reversed[_pid] = _pid % 2 fi;
#endif
		if
		:: old[_pid * K] = 0; old[_pid * K + 1] = 0; new[_pid * K] = 1; new[_pid * K + 1] = 1
		:: old[_pid * K] = 1; old[_pid * K + 1] = 1; new[_pid * K] = 0; new[_pid * K + 1] = 0
		:: old[_pid * K] = 0; old[_pid * K + 1] = 0; new[_pid * K] = 0; new[_pid * K + 1] = 1
		:: old[_pid * K] = 0; old[_pid * K + 1] = 0; new[_pid * K] = 1; new[_pid * K + 1] = 0
		:: old[_pid * K] = 0; old[_pid * K + 1] = 1; new[_pid * K] = 1; new[_pid * K + 1] = 0
		fi
	};
#ifdef CHECK_FIRST
	d_step { if :: checking[_pid] -> check(_pid) :: else -> v = 1 fi };
#endif
	do  /* the owner's first try at each word needs no load and no status check */
	:: d_step { oi < MARKS(_pid) && word[AT(_pid, oi)] == old[_pid * K + oi]; word[AT(_pid, oi)] = MARK(_pid, OWNER); oi++ }
	:: else -> break
	od;
#ifdef CHECK_FIRST
	v = v && oi == MARKS(_pid);
#else
	atomic { if :: oi == 1 && checking[_pid] -> check(_pid) :: else -> v = (oi == K) fi };
#endif
	if :: v && plain[_pid] -> v = 0; restartable() :: else fi;
	if
	:: oi == K + 1
#ifdef ALWAYS_PLAIN_COMMIT
	:: v ->
#else
	:: v && !helped[_pid] ->
#endif
		d_step {  /* a plain store; or with a check a swap, after whose failure the update phase restores the word */
#ifndef PLAIN_COMMIT_WITH_CHECKS
			assert(checking[_pid] || status[_pid] != FAILED);
#else
			assert(status[_pid] != FAILED);
#endif
			succeed(_pid); oi = 0; v = 0
		};
		if :: status[_pid] == FAILED -> update(_pid); oi = K :: else fi;
		do  /* every mark is the owner's, so it swaps them without looking */
		:: d_step {
			oi < MARKS(_pid);
			if
			:: word[AT(_pid, oi)] == MARK(_pid, OWNER) ->
				word[AT(_pid, oi)] = new[_pid * K + oi];
				assert(word[AT(_pid, oi)] == logical[AT(_pid, oi)])
			:: else
			fi;
			oi++
		   }
		:: else -> break
		od
	:: else ->
		d_step { v = 0; plain[_pid] = 0 };
		do
		:: mark(_pid, oi, OWNER);
			if :: w == NONE -> break :: else -> help() fi
		od;
		update(_pid)
	fi;
	finish()
}

/* A snapshot on the general path: the owner alone marks, taking whatever each word holds as its old value. */
inline capture() {
	atomic { assert(inside[_pid] == 0); status[_pid] = UNDECIDED; capturing[_pid] = 1; plain[_pid] = 0; checking[_pid] = 0; reversed[_pid] = 0 };
	do
	:: oi == K || status[_pid] != UNDECIDED -> break
	:: else ->
		v = word[AT(_pid, oi)];
		if
		:: IS_MARK(v) -> atomic { w = AT(_pid, oi); m = v; v = 0 }; help()
		:: else ->
			old[_pid * K + oi] = v;
			atomic { if :: word[AT(_pid, oi)] == v -> word[AT(_pid, oi)] = MARK(_pid, OWNER); oi++ :: else fi; v = 0 }
		fi
	od;
	atomic {
		assert(status[_pid] != UNDECIDED ||
		       logical[AT(_pid, 0)] == old[_pid * K] && logical[AT(_pid, 1)] == old[_pid * K + 1]);
		status[_pid] = FAILED
	};
	update(_pid);
	finish()
}

/* CAS_READ of any word, then perhaps a single-word CAS that flips it. */
inline singleword() {
	if :: oi = 0 :: oi = 1 :: oi = WORDS - 1 fi;
	do
	:: d_step { !IS_MARK(word[oi]); assert(word[oi] == logical[oi]); observed(oi) }; break
	:: d_step { !IS_MARK(word[oi]); word[oi] = 1 - word[oi]; logical[oi] = word[oi]; observed(oi) }; break
	:: d_step { IS_MARK(word[oi]); w = oi; m = word[oi] }; help()
	od;
	oi = 0
}

active [N] proctype thread() {
	bit  alone;  /* the operation ended in a section */
	byte v, m, h, j, oi, hi, w = NONE, left = (_pid == 0 -> OPS : OTHER_OPS);
	do
	:: left == 0 -> break
	:: else ->
		left--;
		if :: _pid < OWNERS -> multiword() :: _pid < OWNERS -> capture() :: else -> singleword() fi
	od
}
