package main

import (
	"go/types"
	"slices"
	"strings"
)

// This file says what the functions of lmcas and of the standard library do.

const (
	module            = "github.com/lmcas/lmcas"
	mcasPackage       = module + "/mcas"
	collectionPackage = mcasPackage + "/collection"
)

func under(pkg *types.Package, dir string) bool { return strings.HasPrefix(pkg.Path()+"/", dir+"/") }

func inLibrary(pkg *types.Package) bool {
	return pkg.Path() == module || slices.ContainsFunc([]string{"mcas", "container", "hp", "internal"},
		func(dir string) bool { return under(pkg, module+"/"+dir) })
}

func isContainer(pkg *types.Package) bool {
	return under(pkg, module+"/container") && !strings.Contains(pkg.Path(), "/internal") && !strings.HasSuffix(pkg.Path(), "_test")
}

func isTransactional(f *types.Func) bool {
	return f != nil && f.Pkg() != nil && (f.Pkg().Path() == mcasPackage || f.Pkg().Path() == collectionPackage)
}

// isTx reports whether t is *mcas.Tx.
func isTx(t types.Type) bool {
	pointer, ok := types.Unalias(t).(*types.Pointer)
	return ok && isNamed(pointer.Elem(), mcasPackage, "Tx")
}

func isNamed(t types.Type, pkg string, names ...string) bool {
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Pkg() != nil && named.Obj().Pkg().Path() == pkg && slices.Contains(names, named.Obj().Name())
}

func isIterator(t types.Type) bool { return isNamed(t, "iter", "Seq", "Seq2") }

func is[T types.Type](t types.Type) bool {
	_, ok := t.Underlying().(T)
	return ok
}

func isTypeParameter(t types.Type) bool {
	_, ok := t.(*types.TypeParam)
	return ok
}

func returnsError(signature *types.Signature) bool {
	results := signature.Results()
	return results.Len() > 0 && types.Identical(results.At(results.Len()-1).Type(), types.Universe.Lookup("error").Type())
}

// localName is such as Atomically or Var.Load.
func localName(f *types.Func) string {
	receiver := f.Signature().Recv()
	if receiver == nil {
		return f.Name()
	}
	t := types.Unalias(receiver.Type())
	if pointer, ok := t.(*types.Pointer); ok {
		t = types.Unalias(pointer.Elem())
	}
	if named, ok := t.(*types.Named); ok {
		return named.Obj().Name() + "." + f.Name()
	}
	return f.Name()
}

// shortName is such as mcas.Var.Load.
func shortName(f *types.Func) string { return f.Pkg().Name() + "." + localName(f) }

// fullName has the package's whole path. It is empty for nil, and for error's method.
func fullName(f *types.Func) string {
	if f == nil || f.Pkg() == nil {
		return ""
	}
	return f.Pkg().Path() + "." + localName(f)
}

// parameters has the receiver first.
func parameters(f *types.Func) []*types.Var {
	all := slices.Collect(f.Signature().Params().Variables())
	if receiver := f.Signature().Recv(); receiver != nil {
		all = slices.Insert(all, 0, receiver)
	}
	return all
}

// onFirstOperand has the functions that act on their receiver, or their first argument.
var onFirstOperand = byName(map[kind]string{
	loads:   mcasPackage + ".Var.Load",
	stores:  mcasPackage + ".Var.Store " + mcasPackage + ".Var.Swap " + mcasPackage + ".Var.Update",
	locks:   "sync.Mutex.Lock sync.Mutex.TryLock sync.RWMutex.Lock sync.RWMutex.TryLock sync.RWMutex.RLock sync.RWMutex.TryRLock sync.Locker.Lock",
	appends: "slices.Insert slices.Grow slices.AppendSeq fmt.Append fmt.Appendf fmt.Appendln",
	edits: `slices.Sort slices.SortFunc slices.SortStableFunc slices.Reverse slices.Delete slices.DeleteFunc
		slices.Compact slices.CompactFunc slices.Replace maps.Copy maps.DeleteFunc maps.Insert
		sort.Ints sort.Strings sort.Float64s sort.Slice sort.SliceStable sort.Sort sort.Stable`,
})

func byName(lists map[kind]string) map[string]kind {
	kinds := map[string]kind{}
	for k, list := range lists {
		for name := range strings.FieldsSeq(list) {
			kinds[name] = k
		}
	}
	return kinds
}

// known returns the summary of an exported function of the public packages of lmcas, or of a
// function of the standard library that matters. Otherwise it returns nil.
func known(f *types.Func) *summary {
	if f.Pkg() == nil || !f.Exported() {
		return nil
	}
	s, name := &summary{Retries: mayRetry(f)}, fullName(f)
	add := func(a action) { s.Effects = append(s.Effects, effect{Action: a, Name: shortName(f)}) }
	operand := func(i int) source { return source{Owner: passed, Operand: i} }

	if k, ok := onFirstOperand[name]; ok {
		add(action{Kind: k, Target: operand(0)})
	}
	for i, p := range parameters(f) {
		switch {
		case is[*types.Signature](p.Type()) && callsItsArgument(f):
			call := action{Kind: calls, Target: operand(i), Starts: startsGoroutine(f)}
			if isTransactional(f) {
				call.Gives = held
			}
			add(call)
		case isContainer(f.Pkg()) && isContainerType(p.Type()) && f.Name() != "Collection":
			add(action{Kind: usesContainer, Target: operand(i)})
		}
	}
	switch name {
	case mcasPackage + ".Atomically", mcasPackage + ".AtomicallyContext", mcasPackage + ".Do":
		add(action{Kind: transacts})
		return s
	case mcasPackage + ".View":
		add(action{Kind: views})
	case mcasPackage + ".Var.Modify": // which returns what the body has just made
		return s
	}
	switch {
	case constructs(f) && (isTransactional(f) || isContainer(f.Pkg())):
		s.Results = []result{{Sources: []source{{Owner: own}}}}
	case len(s.Effects) == 0 && isTransactional(f), name == mcasPackage+".Var.Await":
		s.Results = heldResults(f)
	case len(s.Effects) == 0:
		return nil
	}
	return s
}

func constructs(f *types.Func) bool {
	return f.Signature().Recv() == nil && strings.HasPrefix(f.Name(), "New")
}

// heldResults are the values that a Var or a collection gives out, and its iterators over them.
func heldResults(f *types.Func) (results []result) {
	for i := range f.Signature().Results().Len() {
		if t := f.Signature().Results().At(i).Type(); isTypeParameter(t) || isIterator(t) {
			results = append(results, result{Index: i, Sources: []source{{Owner: held}}})
		}
	}
	return results
}

func isContainerType(t types.Type) bool {
	if pointer, ok := t.(*types.Pointer); ok {
		t = pointer.Elem()
	}
	named, ok := types.Unalias(t).(*types.Named)
	return ok && named.Obj().Pkg() != nil && isContainer(named.Obj().Pkg())
}

// callsItsArgument leaves out sync.Once, whose function runs once however often a body does.
func callsItsArgument(f *types.Func) bool {
	switch fullName(f) {
	case mcasPackage + ".Var.Modify", mcasPackage + ".Var.Await", "sync.WaitGroup.Go", "sync.Map.Range", "math/rand.Shuffle", "math/rand/v2.Shuffle":
		return true
	}
	return slices.Contains([]string{"slices", "maps", "sort", "strings", "bytes", "iter"}, f.Pkg().Path())
}

// startsGoroutine reports whether f runs its argument on another goroutine.
func startsGoroutine(f *types.Func) bool {
	return slices.Contains([]string{
		"sync.WaitGroup.Go", "time.AfterFunc", "context.AfterFunc",
		"golang.org/x/sync/errgroup.Group.Go", "golang.org/x/sync/errgroup.Group.TryGo",
	}, fullName(f))
}

// keepsItsArguments reports whether f stores them in its receiver, which is a sync.Map or an atomic.
func keepsItsArguments(f *types.Func) bool {
	name := fullName(f)
	synchronized := strings.HasPrefix(name, "sync.Map.") || strings.HasPrefix(name, "sync/atomic.")
	return synchronized && slices.Contains([]string{"Store", "Swap", "CompareAndSwap", "LoadOrStore"}, f.Name())
}

// mayRetry reports whether f's error is how it waits.
func mayRetry(f *types.Func) bool {
	return isTransactional(f) && f.Signature().Recv() != nil && slices.Contains([]string{"Take", "Put", "Await", "OrElse"}, f.Name())
}
