package main

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// escapes records the ways in which an instruction lets a Tx leave its goroutine or its run.
func (s *scanner) escapes(instruction ssa.Instruction) {
	const storing = "storing the Tx"
	switch in := instruction.(type) {
	case *ssa.Store:
		if carriesTx(in.Val) && !clearsTx(s.home) {
			s.direct(keepsTx, storing, in, in.Addr)
		}
	case *ssa.MapUpdate:
		if carriesTx(in.Key) || carriesTx(in.Value) {
			s.direct(keepsTx, storing, in, in.Map)
		}
	case *ssa.Return:
		if isBodyOfDo(s.home) && carriesTx(in.Results[0]) {
			s.escape(keepsTx, "returning the Tx through mcas.Do", in)
		}
	case *ssa.Go:
		if carriesTx(in.Call.Value) || slices.ContainsFunc(in.Call.Args, carriesTx) {
			s.escape(sharesTx, "a go statement that captures the Tx", in)
		}
	case ssa.CallInstruction:
		s.escapesByCall(in)
	}
}

func (s *scanner) escapesByCall(in ssa.CallInstruction) {
	f, args := named(in.Common()), in.Common().Args
	switch {
	case startsGoroutine(f) && slices.ContainsFunc(args, carriesTx):
		s.escape(sharesTx, "giving the Tx to "+shortName(f), in)
	case fullName(f) == mcasPackage+".Tx.OnCommit":
		// A struct that holds the Tx may well have a method for a hook, which does not use it.
		if hook, ok := args[len(args)-1].(*ssa.MakeClosure); ok && slices.ContainsFunc(hook.Bindings, isTxVariable) {
			s.escape(hooksTx, "a hook that captures the Tx", in)
		}
	case keepsItsArguments(f) && slices.ContainsFunc(args[1:], carriesTx):
		s.direct(keepsTx, "storing the Tx with "+shortName(f), in, args[0])
	case isTransactional(f):
		declared := parameters(f)
		declared = declared[len(declared)-len(args):] // a method value has no receiver among its arguments
		for i, arg := range args {
			if isTypeParameter(declared[i].Type()) && carriesTx(arg) {
				s.escape(keepsTx, "storing the Tx with "+shortName(f), in)
			}
		}
	}
}

// escapesByHelper records that a function which is given f calls it on another goroutine, if f has the Tx.
func (s *scanner) escapesByHelper(call effect, f operand) {
	if call.Action.Starts && len(call.Via) > 0 && f.value != nil && is[*types.Signature](f.value.Type()) && carriesTx(f.value) {
		s.add(effect{Action: action{Kind: sharesTx}, Name: "a goroutine that captures the Tx", Via: call.Via, pos: call.pos})
	}
}

func (s *scanner) escape(k kind, name string, in ssa.Instruction) {
	s.add(effect{Action: action{Kind: k}, Name: name, pos: s.position(in)})
}

func isTxVariable(v ssa.Value) bool {
	pointer, ok := v.Type().(*types.Pointer)
	return ok && isTx(pointer.Elem())
}

// carriesTx reports whether v is a Tx, or was built of one.
func carriesTx(v ssa.Value) bool {
	isWanted := func(v ssa.Value) bool { return isTx(v.Type()) || isTxVariable(v) }
	return builtOf(v, isWanted, wrapsTx)
}

// wrapsTx reports whether a result of call would keep a Tx that its arguments have.
func wrapsTx(call *ssa.Call, result types.Type) bool {
	f := named(&call.Call)
	derivesContext := strings.HasPrefix(fullName(f), "context.With") && isNamed(result, "context", "Context")
	return builtin(call) == "append" || isTransactional(f) && isIterator(result) || hasTxField(result) || derivesContext
}

func hasTxField(t types.Type) bool {
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t = pointer.Elem()
	}
	fields, ok := t.Underlying().(*types.Struct)
	return ok && slices.ContainsFunc(slices.Collect(fields.Fields()), func(f *types.Var) bool { return isTx(f.Type()) })
}

// clearsTx reports whether fn sets a Tx to nil, as one does that lends it to a struct for the run.
func clearsTx(fn *ssa.Function) bool {
	for store := range instructions[*ssa.Store](fn) {
		if _, isNil := store.Val.(*ssa.Const); isNil && isTx(store.Val.Type()) {
			return true
		}
	}
	return slices.ContainsFunc(fn.AnonFuncs, clearsTx)
}

// isBodyOfDo reports whether fn is a literal whose result outlives the transaction.
func isBodyOfDo(fn *ssa.Function) bool {
	uses := referrers(fn)
	if closure := closureOf(fn); closure != nil {
		uses = referrers(closure)
	}
	return slices.ContainsFunc(uses, func(use ssa.Instruction) bool {
		call, ok := use.(*ssa.Call)
		return ok && fullName(named(&call.Call)) == mcasPackage+".Do"
	})
}
