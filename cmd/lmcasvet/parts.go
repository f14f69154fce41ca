package main

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// builtOf reports whether v is a wanted value, or was built of one within its function.
// wraps says which results of a call are built of its arguments.
func builtOf(v ssa.Value, isWanted func(ssa.Value) bool, wraps func(call *ssa.Call, result types.Type) bool) bool {
	return partSearch{isWanted, wraps, map[ssa.Value]bool{}}.has(v)
}

type partSearch struct {
	isWanted func(ssa.Value) bool
	wraps    func(call *ssa.Call, result types.Type) bool
	seen     map[ssa.Value]bool
}

func (s partSearch) has(v ssa.Value) bool {
	if _, isConstant := v.(*ssa.Const); isConstant || s.seen[v] || is[*types.Basic](v.Type()) {
		return false
	}
	s.seen[v] = true
	if s.isWanted(v) {
		return true
	}
	if inner := unwrapped(v); inner != nil {
		return s.has(inner)
	}
	if variable, ok := loaded(v).(*ssa.Alloc); ok {
		return s.has(variable)
	}
	if call, _ := resultOf(v); call != nil {
		return s.wraps(call, v.Type()) && slices.ContainsFunc(call.Call.Args, s.has)
	}
	switch v := v.(type) {
	case *ssa.Alloc:
		return s.isStoredIn(v)
	case *ssa.MakeClosure:
		return slices.ContainsFunc(v.Bindings, s.has)
	case *ssa.Phi:
		return slices.ContainsFunc(v.Edges, s.has)
	}
	return false
}

// isStoredIn reports whether a wanted value is assigned to what address points to, or to a part of that.
func (s partSearch) isStoredIn(address ssa.Value) bool {
	return slices.ContainsFunc(referrers(address), func(referrer ssa.Instruction) bool {
		switch referrer := referrer.(type) {
		case *ssa.Store:
			return referrer.Addr == address && s.has(referrer.Val)
		case *ssa.FieldAddr, *ssa.IndexAddr:
			return s.isStoredIn(referrer.(ssa.Value))
		}
		return false
	})
}
