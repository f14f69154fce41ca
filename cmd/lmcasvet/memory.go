package main

import (
	"go/types"
	"slices"
	"strings"

	"golang.org/x/tools/go/ssa"
)

// This file traces what SSA leaves in memory: fields, elements and captured variables.

// assigned returns the origins of what was last assigned to the place that p leads to from v, on
// each way from v's definition to an instruction. On some way nothing may have been: it is untouched.
func (t *tracer) assigned(v ssa.Value, p path, at ssa.Instruction) (origins []origin, untouched bool) {
	first := strings.Index(string(p), string(deref))
	if first < 0 || at == nil {
		return nil, true
	}
	definition, _ := v.(ssa.Instruction)
	// What comes before the first pointer is part of v, and no assignment changes that.
	wanted, memory := placeOf(v).then(p), placeOf(v).then(p[:first+1])
	visited := map[*ssa.BasicBlock]bool{}

	var walk func(block *ssa.BasicBlock, end int)
	walk = func(block *ssa.BasicBlock, end int) {
		for _, in := range slices.Backward(block.Instrs[:end]) {
			if in == definition {
				untouched = true
				return
			}
			to, value := assignment(in)
			rest, covers := wanted.within(to)
			if _, changes := to.within(memory); covers && changes {
				// A loop may have copied every element, though some way goes round it.
				mayBeAll := strings.Contains(string(to.path), string(element))
				t.unsure = t.unsure || isCopy(value) && (mayBeAll || dependsOnFlag(block))
				origins = append(origins, t.trace(value, rest, in)...)
				return
			}
			t.unsure = t.unsure || t.mayReplace(in, wanted)
			origins = slices.Concat(origins, t.assignedInside(in, wanted), t.copiedInto(in, wanted))
		}
		untouched = untouched || len(block.Preds) == 0
		for _, from := range block.Preds {
			if !visited[from] {
				visited[from] = true
				walk(from, len(from.Instrs))
			}
		}
	}
	walk(at.Block(), slices.Index(at.Block().Instrs, at))
	return origins, untouched
}

// assignedInside returns the origins of what a loop over an iterator, or a branch, may assign to
// the wanted place. Each is a closure, which an instruction makes.
func (t *tracer) assignedInside(in ssa.Instruction, wanted place) (origins []origin) {
	closure, ok := in.(*ssa.MakeClosure)
	if !ok {
		return nil
	}
	fn, i := closure.Fn.(*ssa.Function), slices.Index(closure.Bindings, wanted.root)
	if i < 0 || !isLoopBody(fn) && !isBody(fn) {
		return nil
	}
	wanted.root = fn.FreeVars[i]
	for inner := range instructions[ssa.Instruction](fn) {
		to, value := assignment(inner)
		if rest, covers := wanted.within(to); covers {
			origins = append(origins, t.trace(value, rest, inner)...)
		}
		origins = append(origins, t.assignedInside(inner, wanted)...)
	}
	return origins
}

// copiedInto returns the origins of what an instruction may copy to the wanted place, from
// another slice or map.
func (t *tracer) copiedInto(in ssa.Instruction, wanted place) []origin {
	call, ok := in.(*ssa.Call)
	if !ok || builtin(call) != "copy" && fullName(named(&call.Call)) != "maps.Copy" {
		return nil
	}
	to, from := call.Call.Args[0], call.Call.Args[1]
	rest, covers := wanted.within(pointee(to).then(element))
	if !covers {
		return nil
	}
	return t.trace(from, deref+element+rest, call)
}

// mayReplace reports whether an instruction may put another reference in the wanted place,
// or in a part of it, other than by assigning to all of it.
func (t *tracer) mayReplace(in ssa.Instruction, wanted place) bool {
	if to, value := assignment(in); value != nil {
		if steps, ok := to.within(wanted); ok && !strings.Contains(string(steps), string(deref)) && !is[*types.Basic](value.Type()) {
			return true
		}
	}
	for _, v := range in.Operands(nil) {
		if closure, ok := (*v).(*ssa.MakeClosure); ok && assignsCaptured(closure, wanted.root) {
			return true
		}
	}
	call, ok := in.(*ssa.Call)
	if !ok {
		return false
	}
	for i, arg := range call.Call.Args {
		if made, ok := arg.(*ssa.MakeInterface); ok {
			arg = made.X
		}
		if _, ok := wanted.within(pointee(arg)); ok && t.mayEdit(call, i, pointee(arg)) {
			return true
		}
	}
	return false
}

// mayEdit reports whether a call may write through one of its arguments, which points to target.
// An unknown function is taken to do so if that is a local variable, as json.Unmarshal does.
func (t *tracer) mayEdit(call *ssa.Call, arg int, target place) bool {
	c := t.staticCallee(call)
	if c.summary == nil {
		_, isLocal := target.root.(*ssa.Alloc)
		return isLocal && strings.Count(string(target.path), string(deref)) == 1
	}
	return slices.ContainsFunc(slices.Concat(c.Effects, c.everywhere), func(e effect) bool {
		return e.Action.Kind == edits && e.Action.Target.Owner == passed && e.Action.Target.Operand == arg
	})
}

// assignsCaptured reports whether a closure captures a variable, and does more than read it.
func assignsCaptured(closure *ssa.MakeClosure, variable ssa.Value) bool {
	i := slices.Index(closure.Bindings, variable)
	return i >= 0 && mayAssign(closure.Fn.(*ssa.Function).FreeVars[i])
}

func mayAssign(address ssa.Value) bool {
	return slices.ContainsFunc(referrers(address), func(referrer ssa.Instruction) bool {
		switch referrer := referrer.(type) {
		case *ssa.UnOp:
			return false
		case *ssa.FieldAddr:
			return mayAssign(referrer)
		case *ssa.MakeClosure:
			return assignsCaptured(referrer, address)
		}
		return true
	})
}
