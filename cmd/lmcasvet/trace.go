package main

import (
	"slices"
	"strings"
	"unicode/utf8"

	"golang.org/x/tools/go/ssa"
)

// An origin is a source, with what is known of a function or an interface that comes from it.
type origin struct {
	source
	maker   ssa.Value // a Function, MakeClosure or MakeInterface; or the Call that returned a function
	effects []effect  // of the function that the Call returned
}

// A tracer answers one question: where may a reference have come from?
type tracer struct {
	*scanner
	asked map[question]bool

	// unsure is set if a copy may have replaced the reference in a way that the origins do
	// not show. A change to it is then not reported.
	unsure bool
}

type question struct {
	value ssa.Value
	path  path
	at    ssa.Instruction
}

const (
	longestPath   = 8    // which ends the tracing of a loop down a list
	mostQuestions = 2000 // and of one down a tree with many branches
)

func (s *scanner) newTracer() *tracer { return &tracer{scanner: s, asked: map[question]bool{}} }

func ownedBy(o owner) []origin { return []origin{{source: source{Owner: o}}} }

func (t *tracer) operand(o operand, p path) []origin {
	if o.value == nil {
		return ownedBy(o.owner)
	}
	return t.trace(o.value, p, o.at)
}

// trace returns the origins of what p leads to from v, just before an instruction.
func (t *tracer) trace(v ssa.Value, p path, at ssa.Instruction) []origin {
	q := question{v, p, at}
	if t.asked[q] || len(t.asked) > mostQuestions || utf8.RuneCountInString(string(p)) > longestPath {
		return nil
	}
	t.asked[q] = true
	if at != nil && len(at.Block().Preds) == 1 && isNilBetween(v, at.Block().Preds[0], at.Block()) {
		return ownedBy(own)
	}
	if whole, step := partOf(v); whole != nil {
		if rest, ok := strings.CutPrefix(string(p), string(deref)); ok {
			p = deref + step + path(rest)
		}
		return t.trace(whole, p, at)
	}
	origins, untouched := t.assigned(v, p, at)
	if untouched {
		origins = append(origins, t.defined(v, p)...)
	}
	return origins
}

// defined is trace at the instruction that defines v.
func (t *tracer) defined(v ssa.Value, p path) []origin {
	at, _ := v.(ssa.Instruction)
	if address := loaded(v); address != nil {
		return t.trace(address, deref+p, at)
	}
	if inner := unwrapped(v); inner != nil {
		return converted(v, t.trace(inner, p, at), p)
	}
	if call, index := resultOf(v); call != nil {
		return t.returned(call, index, p)
	}
	switch v := v.(type) {
	case *ssa.Const:
		return ownedBy(own)
	case *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeMap, *ssa.MakeChan:
		return t.madeBy(v)
	case *ssa.Function, *ssa.MakeClosure:
		return []origin{{maker: v}}
	case *ssa.Parameter:
		if v.Parent() == t.home {
			return passedAs(slices.Index(t.home.Params, v), p)
		}
	case *ssa.FreeVar:
		return t.captured(v, p)
	case *ssa.Field:
		return t.trace(v.X, field(v.Field)+p, v)
	case *ssa.Index:
		return t.trace(v.X, element+p, v)
	case *ssa.Lookup:
		return t.trace(v.X, deref+element+p, v)
	case *ssa.Next:
		return t.trace(v.Iter.(*ssa.Range).X, deref+element+p, v)
	case *ssa.Phi:
		return t.merged(v, p)
	case *ssa.Extract:
		return t.defined(v.Tuple, p)
	}
	return ownedBy(shared)
}

func passedAs(operand int, p path) []origin {
	return []origin{{source: source{Owner: passed, Operand: operand, Path: p}}}
}

// madeBy is the origin of new memory. If that was made outside a body, all its runs share it.
func (t *tracer) madeBy(v ssa.Value) []origin {
	if v.Parent() == t.home || encloses(t.home, v.Parent()) || runsWithBody(v.Parent()) {
		return ownedBy(own)
	}
	return ownedBy(shared)
}

// converted notes what a conversion tells of its result.
func converted(v ssa.Value, origins []origin, p path) []origin {
	if p != "" {
		return origins
	}
	for i := range origins {
		switch v := v.(type) {
		case *ssa.MakeInterface:
			origins[i].maker = v
		case *ssa.Slice:
			origins[i].Clipped = v.Max != nil || origins[i].Clipped && v.High == nil
		}
	}
	return origins
}

// captured leaves a literal's variable to whoever calls it. But a body is judged without its
// callers, so its variables are followed into the function around it.
func (t *tracer) captured(v *ssa.FreeVar, p path) []origin {
	literal := v.Parent()
	i := slices.Index(literal.FreeVars, v)
	if literal == t.home && !isBody(literal) {
		return passedAs(len(literal.Params)+i, p)
	}
	closure := closureOf(literal)
	if closure == nil {
		return nil
	}
	var origins []origin
	for _, use := range referrers(closure) {
		origins = append(origins, t.trace(closure.Bindings[i], p, use)...)
	}
	return origins
}

func (t *tracer) merged(phi *ssa.Phi, p path) (origins []origin) {
	for i, edge := range phi.Edges {
		from := phi.Block().Preds[i]
		if isNilBetween(edge, from, phi.Block()) {
			origins = append(origins, ownedBy(own)...)
			continue
		}
		if in, ok := edge.(ssa.Instruction); ok && isCopy(edge) && dependsOnFlag(in.Block()) {
			t.unsure = true
		}
		origins = append(origins, t.trace(edge, p, from.Instrs[len(from.Instrs)-1])...)
	}
	return origins
}

// returned is trace for one of a call's results.
func (t *tracer) returned(call *ssa.Call, index int, p path) []origin {
	f := named(&call.Call)
	args, name := call.Call.Args, fullName(f)
	switch {
	case name == "slices.Clip":
		origins := t.trace(args[0], p, call)
		for i := range origins {
			origins[i].Clipped = origins[i].Clipped || p == ""
		}
		return origins
	case name == "slices.Clone", name == "maps.Clone", builtin(call) == "append":
		// An append that may not copy is reported, and what follows from it need not be.
		if p == "" {
			return t.madeBy(call)
		}
		var origins []origin
		for _, arg := range args { // the copy is shallow
			origins = append(origins, t.trace(arg, p, call)...)
		}
		return origins
	case name == "slices.All", name == "slices.Backward", name == "slices.Values", name == "maps.All", name == "maps.Values":
		// An iterator counts as held if what it gives is.
		elements := t.trace(args[0], deref+element, call)
		if len(elements) > 0 && !slices.ContainsFunc(elements, func(o origin) bool { return o.Owner != held }) && !t.unsure {
			return ownedBy(held)
		}
	case isTransactional(f) && call.Call.Signature().Recv() != nil && isNew(args[0]):
		return ownedBy(shared) // it has what the run put there, which may be anything
	case name == mcasPackage+".Var.Get":
		if set := setBefore(call); set != nil {
			return t.trace(set.Call.Args[len(set.Call.Args)-1], p, set)
		}
	}
	c := t.staticCallee(call)
	if c.summary == nil {
		return ownedBy(shared)
	}
	if c.unfinished {
		return nil
	}
	for _, r := range slices.Backward(c.Results) { // the longest path first
		if rest, ok := strings.CutPrefix(string(p), string(r.Path)); ok && r.Index == index {
			return t.described(call, c, r, path(rest))
		}
	}
	return ownedBy(shared)
}

// described is trace for a result that c's summary describes.
func (t *tracer) described(call *ssa.Call, c callee, r result, p path) (origins []origin) {
	t.unsure = t.unsure || r.Unsure
	if len(r.Effects) > 0 {
		return []origin{{maker: call, effects: r.Effects}}
	}
	for _, s := range r.Sources {
		found := ownedBy(s.Owner)
		switch s.Owner {
		case own:
			found = t.madeBy(call)
		case passed:
			found = t.operand(c.operand(s.Operand), s.Path+p)
		}
		for _, o := range found {
			o.Clipped = o.Clipped || s.Clipped && p == ""
			origins = append(origins, o)
		}
	}
	return origins
}

// setBefore returns the Set whose value a Get returns, if the same function has one.
func setBefore(get *ssa.Call) (last *ssa.Call) {
	for set := range instructions[*ssa.Call](get.Parent()) {
		isSet := fullName(named(&set.Call)) == mcasPackage+".Var.Set"
		if isSet && pointee(set.Call.Args[0]) == pointee(get.Call.Args[0]) && precedes(set, get) && (last == nil || precedes(last, set)) {
			last = set
		}
	}
	return last
}

// isNew reports whether v is a Var or a collection that its function declares or constructs.
func isNew(v ssa.Value) bool {
	if call, ok := v.(*ssa.Call); ok {
		f := named(&call.Call)
		return isTransactional(f) && constructs(f)
	}
	_, isLocal := v.(*ssa.Alloc)
	return isLocal
}

// isCopy reports whether v may be a copy that was made so as to change it.
func isCopy(v ssa.Value) bool {
	switch v := v.(type) {
	case *ssa.Call:
		return builtin(v) != "append" || isCopy(v.Call.Args[0])
	case *ssa.Slice:
		return v.Max != nil || isCopy(v.X)
	case *ssa.Alloc, *ssa.MakeSlice, *ssa.MakeMap, *ssa.Const:
		return true
	}
	return false
}

// dependsOnFlag reports whether block is a branch on a variable, as in a copy at the first change:
//
//	if !copied {
//		s, copied = slices.Clone(s), true
//	}
func dependsOnFlag(block *ssa.BasicBlock) bool {
	if len(block.Preds) != 1 {
		return false
	}
	before := block.Preds[0].Instrs
	branch, ok := before[len(before)-1].(*ssa.If)
	if !ok {
		return false
	}
	_, isVariable := branch.Cond.(*ssa.Phi)
	return isVariable || loaded(branch.Cond) != nil
}
