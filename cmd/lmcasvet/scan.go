package main

import (
	"cmp"
	"go/token"
	"go/types"
	"slices"

	"golang.org/x/tools/go/ssa"
)

// A scanner collects the effects of one function.
type scanner struct {
	*unit
	home    *ssa.Function
	effects []effect
	entered map[ssa.Value]bool // the functions that the present instruction has led to
}

// An operand is a value as an instruction finds it. With no value, only its owner is known.
type operand struct {
	value ssa.Value
	at    ssa.Instruction
	owner owner
}

func operands(at ssa.Instruction, values ...ssa.Value) (all []operand) {
	for _, v := range values {
		all = append(all, operand{value: v, at: at})
	}
	return all
}

func scan(u *unit, fn *ssa.Function) *summary {
	s := &scanner{unit: u, home: fn, entered: map[ssa.Value]bool{}}
	for instruction := range instructions[ssa.Instruction](fn) {
		clear(s.entered)
		s.instruction(instruction)
		s.escapes(instruction)
	}
	return &summary{Effects: distinct(s.effects), Results: s.results(), Retries: u.returnsRetry(fn), everywhere: s.effects}
}

func (s *scanner) instruction(instruction ssa.Instruction) {
	switch in := instruction.(type) {
	case *ssa.Store:
		s.direct(edits, "an assignment", in, in.Addr)
	case *ssa.MapUpdate:
		s.direct(edits, "an assignment", in, in.Map)
	case *ssa.Send:
		s.direct(usesChannel, "a channel send", in, in.Chan)
	case *ssa.UnOp:
		if in.Op == token.ARROW {
			s.direct(usesChannel, "a channel receive", in, in.X)
		}
	case *ssa.Select:
		s.selection(in)
	case ssa.CallInstruction:
		if b, ok := in.Common().Value.(*ssa.Builtin); ok {
			s.builtin(b.Name(), in)
		} else {
			s.call(in)
		}
	}
}

func (s *scanner) selection(in *ssa.Select) {
	for _, state := range in.States {
		// Asking whether a context has ended takes nothing from anybody.
		if call, ok := state.Chan.(*ssa.Call); ok && fullName(named(&call.Call)) == "context.Context.Done" {
			continue
		}
		name := "a channel receive"
		if state.Dir == types.SendOnly {
			name = "a channel send"
		}
		s.record(effect{Action: action{Kind: usesChannel}, Name: name, pos: state.Pos}, operand{value: state.Chan, at: in}, "")
	}
}

func (s *scanner) builtin(name string, in ssa.CallInstruction) {
	switch args := in.Common().Args; name {
	case "append":
		s.direct(appends, name, in, args[0])
	case "clear", "copy", "delete":
		s.direct(edits, name, in, args[0])
	case "close":
		s.direct(usesChannel, "closing a channel", in, args[0])
	}
}

// direct records what an instruction itself does to target.
func (s *scanner) direct(k kind, name string, in ssa.Instruction, target ssa.Value) {
	s.record(effect{Action: action{Kind: k}, Name: name, pos: s.position(in)}, operand{value: target, at: in}, "")
}

// position finds one for the instructions that have none, such as the call of a loop's iterator.
func (s *scanner) position(in ssa.Instruction) token.Pos {
	pos := in.Pos()
	for _, v := range slices.Backward(in.Operands(nil)) {
		if closure, ok := (*v).(*ssa.MakeClosure); ok {
			pos = cmp.Or(pos, closure.Fn.Pos())
		}
	}
	return cmp.Or(pos, s.home.Pos())
}

// record adds e, done to what p leads to from target, for each source at which that matters.
func (s *scanner) record(e effect, target operand, p path) {
	t := s.newTracer()
	for _, o := range t.operand(target, p) {
		switch k := e.Action.Kind; {
		case o.Owner == own:
			continue
		case k != edits && k != appends:
		case t.unsure, o.Owner == shared, k == appends && o.Clipped:
			continue
		}
		e.Action.Target = o.source
		s.add(e)
	}
}

// add drops a silenced effect, so that the function's callers are silenced too.
func (s *scanner) add(e effect) {
	if !s.silenced.has(e.pos) {
		s.effects = append(s.effects, e)
	}
}

func (s *scanner) results() (results []result) {
	returns := slices.Collect(instructions[*ssa.Return](s.home))
	for i := range s.home.Signature.Results().Len() {
		t := s.home.Signature.Results().At(i).Type()
		for _, p := range references(t) {
			r := result{Index: i, Path: p}
			later := &scanner{unit: s.unit, home: s.home, entered: map[ssa.Value]bool{}}
			for _, in := range returns {
				returned, tracer := operand{value: in.Results[i], at: in}, s.newTracer()
				for _, o := range tracer.operand(returned, p) {
					if !slices.Contains(r.Sources, o.source) && len(r.Sources) < mostOfAKind {
						r.Sources = append(r.Sources, o.source)
					}
				}
				r.Unsure = r.Unsure || tracer.unsure
				if is[*types.Signature](t) {
					later.callValue(effect{Action: action{Kind: calls, Gives: given}}, returned, "", nil)
				}
			}
			r.Effects = distinct(later.effects)
			results = append(results, r)
		}
	}
	return results
}

// references returns the paths to a value of type t and to its fields, shortest first, but for
// those that can share no memory.
func references(t types.Type) []path {
	if is[*types.Basic](t) {
		return nil
	}
	paths, prefix := []path{""}, path("")
	if pointer, ok := t.Underlying().(*types.Pointer); ok {
		t, prefix = pointer.Elem(), deref
	}
	if fields, ok := t.Underlying().(*types.Struct); ok {
		for i := range fields.NumFields() {
			if !is[*types.Basic](fields.Field(i).Type()) {
				paths = append(paths, prefix+field(i))
			}
		}
	}
	return paths
}
