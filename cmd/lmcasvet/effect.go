package main

import (
	"fmt"
	"go/token"
	"slices"
	"strings"
)

// A kind is a class of effects.
type kind int

const (
	transacts kind = iota
	views
	loads
	stores
	usesContainer
	usesChannel
	locks
	sharesTx
	keepsTx
	hooksTx
	edits
	appends
	dropsRetry
	calls // a function or method that only a caller can name; no mistake in itself
)

// advice is the cause and the cure of each mistake.
var advice = [...]string{
	transacts:     "it is a separate transaction, which commits again each time the body runs; pass the body's Tx down instead, or call it from tx.OnCommit",
	views:         "it reads another instant, which the transaction neither checks nor waits on; read through the body's Tx instead",
	loads:         "the transaction neither checks that read nor shows it its own writes; use Get(tx)",
	stores:        "it takes effect at once, each time the body runs, and nothing undoes it; use Set(tx, ...), or call it from tx.OnCommit",
	usesContainer: "a container is no part of the transaction, so its reads are not checked and its writes are not undone; use mcas/collection or the map's Collection, or call it from tx.OnCommit",
	usesChannel:   "it happens again each time the body runs, and nothing undoes it; move it out of the body or into tx.OnCommit, or use a collection.Queue",
	locks:         "what the lock guards is no part of the transaction, and a run can be abandoned at any Get; keep that data in a Var, or lock in tx.OnCommit",
	sharesTx:      "a Tx is for one goroutine, and a second loses writes or crashes the program; Get and Set in the body, and give the goroutine the values",
	keepsTx:       "a Tx is good for one run, and using it later panics; pass it as a parameter, and keep only the values that it read",
	hooksTx:       "hooks run after the body has returned, when using the Tx panics; Get the value in the body, and let the hook capture that",
	edits:         "it changes memory that a Var or collection still holds, so other goroutines see it and nothing undoes it; change a copy (slices.Clone, maps.Clone), and Set that",
	appends:       "it may write into the array that a Var or collection still holds, which other runs append to as well; pass the slice through slices.Clip, or copy it",
	dropsRetry:    "that drops the retry, so the body goes on without waiting; return the error",
}

// An owner says whose memory a reference leads to.
type owner int

const (
	shared owner = iota // anybody's
	own                 // made by this function, so that no other run has it
	held                // a Var's or a collection's
	passed              // an operand's, which each caller knows
	given               // an argument's, of the function that is being returned
)

// A source is where a reference comes from. Like all that facts hold, its fields are exported for gob.
type source struct {
	Owner   owner
	Operand int  // if passed: counts the receiver, the parameters, and then the captured variables
	Path    path // if passed: from that operand to the reference
	Clipped bool // it is a slice with no room to append in
}

// An action is what an effect does, and to what.
type action struct {
	Kind   kind
	Target source
	Method string // if it calls through an interface
	Gives  owner  // if it calls: of the arguments
	Starts bool   // if it calls: on another goroutine
}

// An effect is an action at a place in a function.
type effect struct {
	Action action
	Name   string   // of the operation
	Via    []string // the calls that lead to it, outermost first

	pos      token.Pos
	reported bool // by another body of this package
}

// dependsOnCaller reports whether a body's effect is a mistake only for some arguments.
func (e effect) dependsOnCaller() bool {
	return e.Action.Target.Owner == passed && slices.Contains([]kind{keepsTx, edits, appends, calls}, e.Action.Kind)
}

func (e effect) message() string {
	what := e.Name + " in a transaction's body"
	if len(e.Via) > 0 {
		what = fmt.Sprintf("%s, called in a transaction's body, reaches %s", e.Via[0], e.Name)
	}
	if len(e.Via) > 1 {
		what += " through " + strings.Join(e.Via[1:], ", ")
	}
	return what + ": " + advice[e.Action.Kind]
}

// A summary is what callers need to know of a function.
type summary struct {
	Effects []effect // one for each action
	Results []result
	Retries bool // its error may ask for a retry

	everywhere []effect // one for each action and place
	unfinished bool     // the function is recursive, and nothing is known of it yet
}

func (*summary) AFact() {}

// size grows as more is learnt of a recursive function.
func (s *summary) size() int {
	if s.Retries {
		return len(s.Effects) + 1
	}
	return len(s.Effects)
}

// A result describes one that a function returns, or a field of that.
type result struct {
	Index   int
	Path    path
	Sources []source
	Unsure  bool     // as a tracer's
	Effects []effect // of calling it, with the operands of the function that returned it
}

// mostOfAKind bounds a summary, which could otherwise name every field that a program has.
const mostOfAKind = 32

// distinct returns the nearest effect for each action, as a caller is to see them.
func distinct(all []effect) (effects []effect) {
	guarded := slices.ContainsFunc(all, func(e effect) bool { return e.Action.Kind == locks })
	seen, counts := map[action]bool{}, map[kind]int{}
	nearer := func(a, b effect) int { return len(a.Via) - len(b.Via) }
	for _, e := range slices.SortedStableFunc(slices.Values(all), nearer) {
		k := e.Action.Kind
		// A lock inside a function, such as a logger's, is its own affair, and so is what that guards.
		if k == locks || guarded && (k == edits || k == appends) {
			continue
		}
		if !seen[e.Action] && counts[k] < mostOfAKind {
			seen[e.Action] = true
			counts[k]++
			effects = append(effects, e)
		}
	}
	return effects
}

// exported returns s as other packages are to see it.
func (s *summary) exported() *summary {
	fact := &summary{Effects: exportedEffects(s.Effects), Results: slices.Clone(s.Results), Retries: s.Retries}
	for i, r := range fact.Results {
		fact.Results[i].Effects = exportedEffects(r.Effects)
	}
	return fact
}

func exportedEffects(all []effect) (effects []effect) {
	for _, e := range all {
		if e.Action.Kind != usesChannel { // how another package uses channels is its own affair too
			effects = append(effects, effect{Action: e.Action, Name: e.Name, Via: e.Via})
		}
	}
	return effects
}
