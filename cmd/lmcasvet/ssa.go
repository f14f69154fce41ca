package main

import (
	"go/token"
	"go/types"
	"iter"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// instructions yields those of fn that are a T.
func instructions[T ssa.Instruction](fn *ssa.Function) iter.Seq[T] {
	return func(yield func(T) bool) {
		for _, block := range fn.Blocks {
			for _, instruction := range block.Instrs {
				if t, ok := instruction.(T); ok && !yield(t) {
					return
				}
			}
		}
	}
}

func referrers(v ssa.Value) []ssa.Instruction {
	if list := v.Referrers(); list != nil {
		return *list
	}
	return nil
}

// precedes reports whether a is on every way to b.
func precedes(a, b ssa.Instruction) bool {
	if block := a.Block(); block == b.Block() {
		return slices.Index(block.Instrs, a) < slices.Index(block.Instrs, b)
	}
	return a.Block().Dominates(b.Block())
}

// isNilBetween reports whether one block leads to the next only if v is nil.
func isNilBetween(v ssa.Value, from, to *ssa.BasicBlock) bool {
	branch, ok := from.Instrs[len(from.Instrs)-1].(*ssa.If)
	if !ok {
		return false
	}
	test, ok := branch.Cond.(*ssa.BinOp)
	if !ok || test.X != v {
		return false
	}
	constant, ok := test.Y.(*ssa.Const)
	return ok && constant.IsNil() && (test.Op == token.EQL) == (to == from.Succs[0])
}

func isBody(fn *ssa.Function) bool {
	return slices.ContainsFunc(fn.Params, func(p *ssa.Parameter) bool { return isTx(p.Type()) })
}

// isLoopBody reports whether fn is the inside of a loop over an iterator.
func isLoopBody(fn *ssa.Function) bool { return fn.Synthetic == "range-over-func yield" }

// runsWithBody reports whether each run of a body makes fn's variables anew.
func runsWithBody(fn *ssa.Function) bool {
	return isBody(fn) || isLoopBody(fn) && runsWithBody(fn.Parent())
}

func encloses(outer, inner *ssa.Function) bool {
	return inner != nil && inner.Parent() != nil && (inner.Parent() == outer || encloses(outer, inner.Parent()))
}

// declared returns the function or method that fn is, instantiates or wraps; or nil for a literal.
func declared(fn *ssa.Function) *types.Func {
	if f, ok := fn.Object().(*types.Func); ok {
		return f.Origin()
	}
	return nil
}

// named returns the function or method that call names, if it names one.
func named(call *ssa.CallCommon) *types.Func {
	if fn := call.StaticCallee(); fn != nil {
		return declared(fn)
	}
	return call.Method
}

// builtin returns the name of the built-in function that v calls, if any.
func builtin(v ssa.Value) string {
	if call, ok := v.(*ssa.Call); ok {
		if b, ok := call.Call.Value.(*ssa.Builtin); ok {
			return b.Name()
		}
	}
	return ""
}

// resultOf returns the call that v is a result of, or nil; and which of its results.
func resultOf(v ssa.Value) (call *ssa.Call, index int) {
	if part, ok := v.(*ssa.Extract); ok {
		v, index = part.Tuple, part.Index
	}
	call, _ = v.(*ssa.Call)
	return call, index
}

// loaded returns the address from which v is loaded, or nil.
func loaded(v ssa.Value) ssa.Value {
	if load, ok := v.(*ssa.UnOp); ok && load.Op == token.MUL {
		return load.X
	}
	return nil
}

// unwrapped returns the operand of a conversion that shares its memory, or nil.
func unwrapped(v ssa.Value) ssa.Value {
	switch v := v.(type) {
	case *ssa.ChangeType:
		return v.X
	case *ssa.ChangeInterface:
		return v.X
	case *ssa.MakeInterface:
		return v.X
	case *ssa.TypeAssert:
		return v.X
	case *ssa.SliceToArrayPointer:
		return v.X
	case *ssa.Slice:
		return v.X
	}
	return nil
}

// closureOf returns the instruction that binds the variables that a literal captures.
func closureOf(literal *ssa.Function) *ssa.MakeClosure {
	for _, referrer := range referrers(literal) {
		if closure, ok := referrer.(*ssa.MakeClosure); ok {
			return closure
		}
	}
	return nil
}

// A path leads from a value to another, one rune for each step. A slice or a map counts as
// a pointer to its elements, and those are not told apart.
type path string

const (
	deref   path = "*"
	element path = "["
)

func field(i int) path { return path(rune(0x100 + i)) }

// A place is where a value is kept, as the source spells it.
type place struct {
	root ssa.Value
	path path
}

func (p place) then(steps path) place { return place{p.root, p.path + steps} }

// within returns the steps from outer to p, if there are such.
func (p place) within(outer place) (steps path, ok bool) {
	n := len(outer.path)
	if p.root != outer.root || len(p.path) < n || p.path[:n] != outer.path {
		return "", false
	}
	return p.path[n:], true
}

// placeOf returns where v was read from.
func placeOf(v ssa.Value) place {
	if address := loaded(v); address != nil {
		return pointee(address)
	}
	switch v := v.(type) {
	case *ssa.Field:
		return placeOf(v.X).then(field(v.Field))
	case *ssa.Lookup:
		return pointee(v.X).then(element)
	}
	return place{root: v}
}

// pointee returns where v points.
func pointee(v ssa.Value) place {
	if whole, step := partOf(v); whole != nil {
		return pointee(whole).then(step)
	}
	return placeOf(v).then(deref)
}

// partOf returns, for the address of a field or an element, the pointer or slice that has it.
func partOf(v ssa.Value) (whole ssa.Value, step path) {
	switch v := v.(type) {
	case *ssa.FieldAddr:
		return v.X, field(v.Field)
	case *ssa.IndexAddr:
		return v.X, element
	}
	return nil, ""
}

// assignment returns what an instruction assigns, and where. The value is nil if it assigns nothing.
func assignment(instruction ssa.Instruction) (to place, value ssa.Value) {
	switch in := instruction.(type) {
	case *ssa.Store:
		return pointee(in.Addr), in.Val
	case *ssa.MapUpdate:
		return pointee(in.Map).then(element), in.Value
	}
	return place{}, nil
}
