package main

import (
	"cmp"
	"go/ast"
	"go/types"
	"slices"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/ssa"
)

// A unit is the analysis of one package.
type unit struct {
	pass      *analysis.Pass
	program   *ssa.Program
	functions []*ssa.Function // with the literals
	silenced  silencedLines

	summaries map[*ssa.Function]*summary
	begun     map[*ssa.Function]bool // in this round
}

// concernsUs reports whether a package is the user's own or depends on lmcas. Most
// dependencies are neither, and so cost nothing.
func concernsUs(pass *analysis.Pass) bool {
	if m := pass.Module; m != nil && m.Version == "" && !slices.Contains([]string{"", "std", "cmd"}, m.Path) {
		return true
	}
	return slices.ContainsFunc(pass.Pkg.Imports(), inLibrary) || len(pass.AllObjectFacts()) > 0
}

// newUnit builds the SSA form itself, since buildssa would do so for every dependency.
func newUnit(pass *analysis.Pass) *unit {
	u := &unit{
		pass:      pass,
		program:   ssa.NewProgram(pass.Fset, 0),
		silenced:  findSilenced(pass.Fset, pass.Files),
		summaries: map[*ssa.Function]*summary{},
	}
	for _, imported := range pass.Pkg.Imports() {
		u.program.CreatePackage(imported, nil, nil, true)
	}
	built := u.program.CreatePackage(pass.Pkg, pass.Files, pass.TypesInfo, false)
	built.Build()
	u.add(built.Func("init")) // which has the literals of package-level variables
	for _, file := range pass.Files {
		for _, decl := range file.Decls {
			if decl, ok := decl.(*ast.FuncDecl); ok {
				u.add(u.program.FuncValue(pass.TypesInfo.Defs[decl.Name].(*types.Func)))
			}
		}
	}
	return u
}

func (u *unit) add(fn *ssa.Function) {
	if fn == nil {
		return
	}
	u.functions = append(u.functions, fn)
	for _, literal := range fn.AnonFuncs {
		u.add(literal)
	}
}

// summarizeAll repeats until the summaries stop growing, since a recursive call sees the last round's.
func (u *unit) summarizeAll() {
	for last := -1; ; {
		u.begun = map[*ssa.Function]bool{}
		size := 0
		for _, fn := range u.functions {
			size += u.summarize(fn).size()
		}
		if size <= last {
			return
		}
		last = size
	}
}

func (u *unit) summarize(fn *ssa.Function) *summary {
	if !u.begun[fn] {
		u.begun[fn] = true
		u.summaries[fn] = scan(u, fn)
	}
	return cmp.Or(u.summaries[fn], &summary{unfinished: true})
}

// imported returns nil if f's package was not analyzed.
func (u *unit) imported(f *types.Func) *summary {
	if fact := new(summary); u.pass.ImportObjectFact(f, fact) {
		return fact
	}
	return nil
}

func (u *unit) exportFacts() {
	if inLibrary(u.pass.Pkg) { // whose insides are no concern of its callers
		return
	}
	for _, fn := range u.functions {
		if f := fn.Object(); f != nil && f.Exported() {
			u.pass.ExportObjectFact(f, u.summaries[fn].exported())
		}
	}
}

// mistakes returns what to report, in order: at most one of each kind at each place.
func (u *unit) mistakes() (found []effect) {
	called := u.calledFunctions()
	for _, fn := range u.functions {
		found = append(found, u.droppedRetries(fn)...)
		if !isBody(fn) {
			continue
		}
		for _, e := range u.summaries[fn].everywhere {
			unjudged := e.Action.Kind == keepsTx && !called[fn] && !isSetter(fn)
			if !e.reported && (!e.dependsOnCaller() || unjudged) {
				found = append(found, e)
			}
		}
	}
	found = slices.DeleteFunc(found, func(e effect) bool { return u.silenced.has(e.pos) })
	order := func(a, b effect) int {
		return cmp.Or(cmp.Compare(a.pos, b.pos), cmp.Compare(a.Action.Kind, b.Action.Kind))
	}
	slices.SortStableFunc(found, order)
	return slices.CompactFunc(found, func(a, b effect) bool { return order(a, b) == 0 })
}

// calledFunctions returns those that the package calls by name.
func (u *unit) calledFunctions() map[*ssa.Function]bool {
	called := map[*ssa.Function]bool{}
	for _, fn := range u.functions {
		for call := range instructions[ssa.CallInstruction](fn) {
			if callee := call.Common().StaticCallee(); callee != nil {
				called[cmp.Or(callee.Origin(), callee)] = true
			}
		}
	}
	return called
}

// isSetter reports whether fn is a method for other packages' bodies to call. With no
// error to return, it cannot be a whole transaction.
func isSetter(fn *ssa.Function) bool {
	return fn.Signature.Recv() != nil && fn.Object().Exported() && !returnsError(fn.Signature)
}
