//go:build linux && amd64 && !race && !lmcas_sched && !purego

package stopped

import (
	"bufio"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/lmcas/lmcas/internal/testutil"
)

// A play is an operation on variables that is stopped.
type play struct {
	act
	values string // a key of pairs
}

func (p play) name() string { return p.what + " of " + p.values + " values" }

type act struct {
	what   string
	victim func(variables)
	owner  func(variables) // if set, it is stopped first, between its swap and settling
	viewed bool            // a view is open throughout
	swaps  bool            // it swaps several words, and so differs on the 2k path
}

var pairs = map[string]func() variables{"one-word": newPair[oneWord], "small": newPair[small], "large": newPair[large], "linked": newPair[linked]}

var (
	anUpdate         = act{what: "Update", victim: variables.update}
	aTransaction     = act{what: "a transaction", victim: variables.transact, swaps: true}
	aLoad            = act{what: "Load", victim: variables.load}
	aLoadFromADraft  = act{what: "Load from a draft", victim: variables.load, owner: variables.update}
	anOvertaking     = act{what: "an overtaking Update", victim: variables.update, owner: variables.update}
	aCommitUnderView = act{what: "a commit under a view", victim: variables.transact, viewed: true, swaps: true}
	aView            = act{what: "a view", victim: viewHistory}
)

// viewHistory writes inside a view, which then has to read history. The others' commits are
// all made while this thread stands still, so none is under way when the view opens.
func viewHistory(v variables) {
	if runs := v.view(v.update); runs != 1 {
		panic("the view ran again")
	}
}

var plays = []play{
	{anUpdate, "small"}, {anUpdate, "large"}, {anUpdate, "linked"},
	{aTransaction, "one-word"}, {aTransaction, "large"}, {aTransaction, "linked"},
	{aLoad, "small"}, {aLoad, "large"}, {aLoad, "linked"},
	{aLoadFromADraft, "large"}, {aLoadFromADraft, "linked"},
	{anOvertaking, "linked"},
	{aCommitUnderView, "linked"},
	{aView, "large"}, {aView, "linked"},
}

func readEveryWay(v variables) {
	v.load()
	v.read()
	v.view(func() {})
}

// writeEveryWay leaves a value in place, if the place is free.
func writeEveryWay(v variables) {
	v.transact()
	v.update()
	readEveryWay(v)
	v.view(v.transact)
	v.transact()
}

// servePlay carries out the parent's orders, one a line.
func servePlay(p play) {
	shared := pairs[p.values]()
	testutil.AwaitSections(shared.transact)
	var busy sync.WaitGroup
	operator := func(op func(variables)) (launch func()) {
		words, private := newIntegers(0, 8)(), pairs[p.values]()
		return startThread(&busy, func() { warmUp(words, func(counters) int64 { op(private); return 0 }) }, func() { op(shared) })
	}
	operators := map[string]func(){"victim": operator(p.victim), "owner": operator(p.owner)}
	var views watchers
	for lines := bufio.NewScanner(os.Stdin); lines.Scan(); {
		answer := "ok"
		switch order := lines.Text(); order {
		case "victim", "owner":
			operators[order]()
			continue // with no answer
		case "read":
			readEveryWay(shared)
		case "update":
			shared.update()
		case "write":
			var other sync.WaitGroup
			other.Go(func() { writeEveryWay(shared) })
			writeEveryWay(shared)
			other.Wait()
		case "watch":
			views.add(shared)
		case "marked":
			answer = fmt.Sprint(!shared.quiet())
		case "check":
			busy.Wait()
			views.release()
			err := shared.check()
			shared.transact()
			if err == nil && !shared.quiet() {
				err = errors.New("the place is not used again")
			}
			if err != nil {
				answer = err.Error()
			}
		case "processor":
			answer = fmt.Sprint(lastProcessor.Load())
		case "stats":
			answer = stats()
		}
		fmt.Println(answer)
	}
}

// chores are what the others do at a stop. The view of "watch" is still open when the
// stopped thread has finished. "settle" lets the owner finish first, and take its draft back.
var (
	chores            = [][]string{{"read", "watch"}, {"write"}, {"watch", "update"}}
	choresWithAnOwner = [][]string{{"settle"}, {"write"}, {"settle", "update"}}
)

const (
	// sampledPlaces is the most of a play's places that have a stop, without -thorough.
	sampledPlaces = 40

	// shortPath is the most places at each of which every chore is done, with -thorough.
	// On a longer path the chores take turns: most instructions touch nothing shared.
	shortPath = 600
)

func inTest(at place) bool {
	return strings.HasPrefix(function(at.pc), "github.com/lmcas/lmcas/tests/stopped.")
}

func (p *parent) stopThroughout(play play) {
	prepare, works := func() *tracee { return nil }, chores
	if play.owner != nil {
		prepare, works = p.ownerStopper(), choresWithAnOwner
	} else if play.viewed {
		prepare = func() *tracee { p.ask("watch"); return nil }
	}
	p.doing = "running the victim alone"
	places := slices.DeleteFunc(p.path(p.victim, prepare), inTest)
	stride, stops, inMemmove := 1, 0, 0
	if !*thorough {
		stride += len(places) / sampledPlaces
	}
	for i := 0; i < len(places); i += stride {
		chosen := works
		if len(places) > shortPath {
			chosen = works[stops%len(works):][:1]
		}
		for _, work := range chosen {
			p.doing = fmt.Sprintf("others %v while a thread is stopped at %v", work, places[i])
			p.stopAt(places[i], prepare, func(victim, owner *tracee) {
				if function(victim.pc) == "runtime.memmove" {
					inMemmove++
				}
				for _, order := range work {
					if order == "settle" {
						owner.finish()
						owner = nil
					} else {
						p.ask(order)
					}
				}
				p.finish(victim, owner)
			})
			stops++
		}
	}
	p.Logf("%d stops among %d instructions, %d of them in runtime.memmove", stops, len(places), inMemmove)
	if play.values == "large" && play.what != aLoad.what && inMemmove == 0 { // Load copies to its stack, with no call
		p.Error("no stop was in runtime.memmove")
	}
}

func TestVariablesStayWholeWhereverAThreadStops(t *testing.T) {
	for _, play := range plays {
		for path, sections := range map[string]bool{"restartable": true, "2k": false} {
			if !sections && (!play.swaps || play.values != "linked") {
				continue
			}
			t.Run(play.name()+"/"+path, func(t *testing.T) {
				t.Parallel()
				p := startOnPath(t, play.name(), sections)
				p.passes = 2 // one for each variable
				p.stopThroughout(play)
			})
		}
	}
}
