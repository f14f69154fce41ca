// Package linear checks histories of concurrent objects for linearizability.
package linear

import (
	"fmt"
	"math/rand/v2"
	"strings"

	"github.com/anishathalye/porcupine"
)

// An Object describes a concurrent object with state S, whose operations take
// an I and return an O.
type Object[S, I, O comparable] struct {
	New    func() (apply func(I) O) // makes the real thing, in the state that S's zero value stands for
	Step   func(S, I) (S, O)        // the sequential model
	Random func(*rand.Rand) I       // draws an operation
}

// An Event is one finished operation. It precedes another if its Return is
// below that one's Call.
type Event[I, O comparable] struct {
	Thread       int
	Input        I
	Output       O
	Call, Return int64
}

// Check returns an error unless some order of the events that respects their
// times is a run of the model.
func (o Object[S, I, O]) Check(history []Event[I, O]) error {
	model := porcupine.Model{
		Init: func() any { return *new(S) },
		Step: func(state, input, output any) (bool, any) {
			next, want := o.Step(state.(S), input.(I))
			return want == output.(O), next
		},
	}
	operations := make([]porcupine.Operation, len(history))
	for i, e := range history {
		operations[i] = porcupine.Operation{Input: e.Input, Output: e.Output, Call: e.Call, Return: e.Return}
	}
	if porcupine.CheckOperations(model, operations) {
		return nil
	}
	var text strings.Builder
	for _, e := range history {
		fmt.Fprintf(&text, "\n  thread %d, from %d to %d: %+v returned %+v", e.Thread, e.Call, e.Return, e.Input, e.Output)
	}
	return fmt.Errorf("not linearizable:%s", text.String())
}
