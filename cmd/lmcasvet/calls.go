package main

import (
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A callee is a function that a call may run, with its operands.
type callee struct {
	*summary               // nil if nothing is known of it
	name     string        // empty if its effects name it themselves
	fn       *ssa.Function // if it is in this package
	operands []operand
}

func (c callee) operand(i int) operand {
	if i < len(c.operands) {
		return c.operands[i]
	}
	return operand{owner: shared}
}

// declaredCallee takes the receiver as the first argument.
func (u *unit) declaredCallee(f *types.Func, args []operand) callee {
	c := callee{summary: known(f), operands: args}
	if c.summary != nil || f.Pkg() == nil {
		return c
	}
	c.name = shortName(f)
	if f.Pkg() != u.pass.Pkg {
		c.summary = u.imported(f)
	} else if c.fn = u.program.FuncValue(f); c.fn != nil {
		c.summary = u.summarize(c.fn)
	}
	return c
}

// calleeOf resolves a function or a closure that is called at an instruction.
func (u *unit) calleeOf(v ssa.Value, at ssa.Instruction, args []operand) callee {
	var bound []operand
	if closure, ok := v.(*ssa.MakeClosure); ok {
		if at == nil || at.Parent() != closure.Parent() {
			at = closure
		}
		v, bound = closure.Fn, operands(at, closure.Bindings...)
	}
	fn, ok := v.(*ssa.Function)
	if !ok {
		return callee{}
	}
	if f := declared(fn); f != nil {
		return u.declaredCallee(f, slices.Concat(bound, args)) // a method value has bound its receiver
	}
	if origin := fn.Origin(); origin != nil {
		fn = origin
	}
	all := make([]operand, len(fn.Params))
	copy(all, args)
	return callee{u.summarize(fn), "a function literal", fn, append(all, bound...)}
}

// staticCallee resolves a call that names its function.
func (u *unit) staticCallee(in ssa.CallInstruction) callee {
	return u.calleeOf(in.Common().Value, in, operands(in, in.Common().Args...))
}

// methodCallee resolves a call through an interface that was made of a concrete value.
func (u *unit) methodCallee(made *ssa.MakeInterface, name string, args []operand) callee {
	for method := range types.NewMethodSet(made.X.Type()).Methods() {
		if f := method.Obj().(*types.Func); f.Name() == name {
			receiver := operand{owner: shared}
			if len(method.Index()) == 1 { // and not an embedded field's
				receiver = operand{value: made.X, at: made}
			}
			return u.declaredCallee(f.Origin(), slices.Concat([]operand{receiver}, args))
		}
	}
	return callee{}
}

func (s *scanner) call(in ssa.CallInstruction) {
	call := in.Common()
	site := effect{Action: action{Kind: calls}, pos: s.position(in)}
	_, site.Action.Starts = in.(*ssa.Go)
	function, args := operand{value: call.Value, at: in}, operands(in, call.Args...)
	if call.IsInvoke() {
		if known(call.Method) != nil {
			s.apply(site, s.declaredCallee(call.Method, slices.Concat([]operand{function}, args)))
			return
		}
		site.Action.Method = call.Method.Name()
	}
	// An iterator calls the inside of its loop, whether or not we can see it do so.
	for _, arg := range args {
		if closure, ok := arg.value.(*ssa.MakeClosure); ok && isLoopBody(closure.Fn.(*ssa.Function)) {
			loop := site
			if slices.ContainsFunc(s.newTracer().operand(function, ""), func(o origin) bool { return o.Owner == held }) {
				loop.Action.Gives = held
			}
			s.callValue(loop, arg, "", nil)
		}
	}
	if call.StaticCallee() == nil {
		site.Action.Gives = s.commonOwner(args)
	}
	s.callValue(site, function, "", args)
}

// commonOwner returns own if all the references among args are, as when a constructor applies its
// options; held if all are that; and otherwise shared.
func (s *scanner) commonOwner(args []operand) owner {
	allOwn, allHeld := true, true
	for _, arg := range args {
		if is[*types.Basic](arg.value.Type()) || isTx(arg.value.Type()) {
			continue
		}
		t := s.newTracer()
		for _, o := range t.operand(arg, "") {
			allOwn = allOwn && o.Owner == own
			allHeld = allHeld && o.Owner == held && !o.Clipped && !t.unsure
		}
	}
	switch {
	case allOwn:
		return own
	case allHeld:
		return held
	}
	return shared
}

// callValue records a call of the function, or a method of the interface, that p leads to from v.
// If args is nil, the site says what is known of them.
func (s *scanner) callValue(site effect, v operand, p path, args []operand) {
	if args == nil {
		const mostArguments = 8 // any more count as shared
		args = slices.Repeat([]operand{{owner: site.Action.Gives}}, mostArguments)
	}
	for _, o := range s.newTracer().operand(v, p) {
		if o.maker == nil && o.Owner == passed {
			site.Action.Target = o.source
			s.add(site)
		}
		if o.maker == nil || s.entered[o.maker] {
			continue
		}
		s.entered[o.maker] = true
		switch maker := o.maker.(type) {
		case *ssa.MakeInterface:
			s.apply(site, s.methodCallee(maker, site.Action.Method, args))
		case *ssa.Call:
			c := s.staticCallee(maker)
			s.apply(site, callee{&summary{Effects: o.effects}, "the result of " + c.name, nil, c.operands})
		default:
			s.apply(site, s.calleeOf(maker, v.at, args))
		}
	}
}

// apply records the effects of c, which site calls.
func (s *scanner) apply(site effect, c callee) {
	if c.summary == nil {
		return
	}
	// A literal's effects stay on their own lines, if it is part of this function.
	inside := encloses(s.home, c.fn)
	effects := c.Effects
	if inside {
		effects = c.everywhere
	}
	for _, e := range effects {
		e.reported = e.reported || site.reported || c.fn != nil && isBody(c.fn) && !e.dependsOnCaller()
		if !inside {
			e.pos = site.pos
			if c.name != "" {
				e.Via = slices.Concat([]string{c.name}, e.Via)
			}
			e.Via = slices.Concat(site.Via, e.Via)
		}
		switch target := e.Action.Target; {
		case target.Owner == given && site.Action.Gives != given:
			s.record(e, operand{owner: site.Action.Gives}, "")
		case target.Owner != passed:
			s.add(e)
		case e.Action.Kind == calls:
			e.Action.Starts = e.Action.Starts || site.Action.Starts
			s.escapesByHelper(e, c.operand(target.Operand))
			s.callValue(e, c.operand(target.Operand), target.Path, nil)
		default:
			s.record(e, c.operand(target.Operand), target.Path)
		}
	}
}
