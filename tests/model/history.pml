/* The part of views.pml that is history.go: the list of instants, and each variable's history. */

#ifdef LISTS
#define WHOLE
#else
#define WHOLE atomic
#endif

#define ROOM 4 /* saved versions of each committer */
#define REMOVED 255
#define CLOSED 255

/* Of each instant. */
byte olderInstant[TIMES], kept[TIMES];

/* Saved versions are numbered from FIRST_SAVED, so that link[v] is v's history, and link[s] is s.older. */
#define FIRST_SAVED 2
#define SAVED_END (FIRST_SAVED + COMMITTERS * ROOM)
typedef Saved { byte cell, version, stamp, next } /* cell is 1 plus the variable, or 0 if this is free */
Saved saved[SAVED_END];
byte link[SAVED_END], newer[SAVED_END];

/* Moves i to the first open instant from there back. */
inline firstOpen(i) {
	WHOLE {
		open = i;
		do
		:: open != 0 && kept[open] == CLOSED -> open = olderInstant[open]
		:: else -> break
		od;
		if
		:: open != i -> olderInstant[i] = open
		:: else
		fi;
		i = open;
		open = 0
	}
}

/* Frees s, which nobody can reach. With LISTS, somebody may yet, once it has been linked. */
inline forget() { saved[s].cell = 0; saved[s].version = 0; saved[s].stamp = 0; link[s] = 0 }

/* Saves the version old[v], if the instant i wants it. Clears ok if v has changed. */
inline save(i) {
	atomic {
		ok = version[v] == old[v] || FAULT == SAVES_AFTER_SWAP;
		t = (FAULT == SAVES_AFTER_SWAP -> oldStamp : stamp[v]);
		if
		:: ok && WANTS(i, t) ->
			s = FIRST_SAVED + me * ROOM;
			do :: saved[s].cell != 0 -> s++ :: else -> break od;
			assert(s < FIRST_SAVED + (me + 1) * ROOM);
			saved[s].cell = 1 + v; saved[s].version = old[v]; saved[s].stamp = t
		:: else
		fi;
		t = 0
	};
	WHOLE {
		do
		:: s != 0 ->
			if
			:: FAULT == HEAD_BEFORE_HISTORY -> ok = version[v] == old[v]; at = link[v]
			:: else ->
				at = link[v];
				ok = version[v] == old[v] || FAULT == LINK_IGNORES_HEAD || FAULT == SAVES_AFTER_SWAP
			fi;
			atomic {
				if
				:: !ok -> forget(); s = 0
				:: ok && link[v] == at ->
					if
					:: at != 0 && FAULT != LINK_LEAVES_NEWER -> assert(newer[at] == 0); newer[at] = s
					:: else
					fi;
					link[s] = at; link[v] = s; mine[v] = s; s = 0
				:: else
				fi;
				at = 0
			}
		:: else -> break
		od
	}
}

/* The assertions about newer show that a swap fails only if a neighbour has come or gone. */
inline unlink() {
	do
	:: atomic { from = (newer[s] != 0 -> newer[s] : saved[s].cell - 1); assert(link[from] == s) };
		at = link[s];
		atomic {
			if
			:: link[from] == s && at == 0 -> link[from] = 0; break
			:: link[from] == s && at != 0 && link[s] == at ->
				assert(newer[at] == s);
				link[from] = at;
				link[s] = (FAULT == UNLINK_LEAVES_OLDER -> at : REMOVED);
				newer[at] = (FAULT == UNLINK_LEAVES_NEWER -> s : (from < FIRST_SAVED -> 0 : from));
				break
			:: else -> from = 0; at = 0
			fi
		}
	od;
	newer[s] = 0;
#ifndef LISTS
	forget();
#endif
	from = 0; at = 0
}

/* Hands s to the youngest open instant from keeper back, or unlinks it. */
inline handTo() {
	WHOLE {
		do
		:: firstOpen(keeper);
			if
			:: keeper != 0 && (WANTS(keeper, saved[s].stamp) || FAULT == HANDS_ON_UNWANTED) ->
				at = kept[keeper];
				atomic {
					if
					:: kept[keeper] == at && (at != CLOSED || FAULT == CLOSED_INSTANT_KEEPS) ->
						saved[s].next = at; kept[keeper] = s; at = 0; break
					:: else -> at = 0
					fi
				}
			:: else -> saved[s].next = 0; unlink(); break
			fi
		od;
		s = 0; keeper = 0
	}
}

inline close(i) {
	atomic { rest = kept[i]; kept[i] = CLOSED };
	firstOpen(i);
	do
	:: rest != 0 ->
		atomic { s = rest; rest = saved[s].next; keeper = (FAULT == CLOSING_DROPS_ALL -> 0 : i) };
		handTo()
	:: else -> break
	od;
	i = 0
}

/* Sets seen and t to the first version in w's history that the instant wants, and its stamp. */
inline newestWanted() {
	WHOLE {
		s = link[w];
		do
		:: s == REMOVED -> s = (FAULT == READER_PASSES_REMOVED -> 0 : link[w])
		:: else ->
			assert(s != 0); /* the history is not empty */
			if
			:: WANTS(instant, saved[s].stamp) || FAULT == READS_NEWEST_SAVED -> break
			:: else -> s = link[s]
			fi
		od;
		seen = saved[s].version; t = saved[s].stamp; s = 0
	}
}
