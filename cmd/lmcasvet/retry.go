package main

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// droppedRetries returns the calls in fn that may ask for a retry, and whose error nothing reads.
func (u *unit) droppedRetries(fn *ssa.Function) (dropped []effect) {
	for in := range instructions[ssa.CallInstruction](fn) {
		if c := u.staticCallee(in); c.mayRetry() && !readsError(in.Value()) {
			name := c.name
			if name == "" {
				name = shortName(named(in.Common()))
			}
			dropped = append(dropped, effect{Action: action{Kind: dropsRetry}, Name: "the unused error of " + name, pos: in.Common().Pos()})
		}
	}
	return dropped
}

func (c callee) mayRetry() bool { return c.summary != nil && c.Retries }

// readsError takes nil for the call of a go or defer statement.
func readsError(call *ssa.Call) bool {
	if call == nil {
		return false
	}
	last := call.Call.Signature().Results().Len() - 1
	return slices.ContainsFunc(referrers(call), func(referrer ssa.Instruction) bool {
		part, ok := referrer.(*ssa.Extract)
		return !ok || part.Index == last && len(referrers(part)) > 0
	})
}

// returnsRetry reports whether fn's error may be ErrRetry, wrapped or not. A function
// that asks whether an error is that one is taken to deal with it.
func (u *unit) returnsRetry(fn *ssa.Function) bool {
	if !returnsError(fn.Signature) || looksForRetry(fn) {
		return false
	}
	for in := range instructions[*ssa.Return](fn) {
		if builtOf(in.Results[len(in.Results)-1], u.isRetry, wrapsError) {
			return true
		}
	}
	return false
}

// isRetry reports whether v is ErrRetry, or the error of a call that may return that.
func (u *unit) isRetry(v ssa.Value) bool {
	call, index := resultOf(v)
	if call == nil {
		return isErrRetry(v)
	}
	isLast := index == call.Call.Signature().Results().Len()-1
	return isLast && u.staticCallee(call).mayRetry()
}

func isErrRetry(v ssa.Value) bool {
	global, ok := loaded(v).(*ssa.Global)
	return ok && global.Name() == "ErrRetry" && global.Pkg.Pkg.Path() == mcasPackage
}

func wrapsError(call *ssa.Call, _ types.Type) bool {
	name := fullName(named(&call.Call))
	return name == "fmt.Errorf" || name == "errors.Join"
}

// looksForRetry reports whether fn compares an error with ErrRetry.
func looksForRetry(fn *ssa.Function) bool {
	for comparison := range instructions[*ssa.BinOp](fn) {
		if isErrRetry(comparison.X) || isErrRetry(comparison.Y) {
			return true
		}
	}
	for call := range instructions[*ssa.Call](fn) {
		if fullName(named(&call.Call)) == "errors.Is" && isErrRetry(call.Call.Args[1]) {
			return true
		}
	}
	return slices.ContainsFunc(fn.AnonFuncs, looksForRetry)
}
