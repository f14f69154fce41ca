package main

import (
	"go/ast"
	"go/token"
	"go/types"
	"strings"

	"golang.org/x/tools/go/analysis"
)

// fixes offers to clip the first argument of an append.
func fixes(pass *analysis.Pass, mistake effect) []analysis.SuggestedFix {
	if mistake.Action.Kind != appends || len(mistake.Via) > 0 {
		return nil
	}
	for _, file := range pass.Files {
		if mistake.pos < file.FileStart || mistake.pos > file.FileEnd {
			continue
		}
		for node := range ast.Preorder(file) {
			if call, ok := node.(*ast.CallExpr); ok && call.Lparen == mistake.pos {
				return clip(pass, file, call.Args[0])
			}
		}
	}
	return nil
}

func clip(pass *analysis.Pass, file *ast.File, slice ast.Expr) []analysis.SuggestedFix {
	if is[*types.Tuple](pass.TypesInfo.TypeOf(slice)) { // append(f()), where f has two results
		return nil
	}
	name, edits := importSlices(pass, file, slice.Pos())
	edits = append(edits, insert(slice.Pos(), name+".Clip("), insert(slice.End(), ")"))
	return []analysis.SuggestedFix{{Message: "Clip the slice, so that appending copies it", TextEdits: edits}}
}

func insert(pos token.Pos, text string) analysis.TextEdit {
	return analysis.TextEdit{Pos: pos, End: pos, NewText: []byte(text)}
}

// importSlices returns a name for package slices at pos, and the edit that imports it if need be.
func importSlices(pass *analysis.Pass, file *ast.File, pos token.Pos) (string, []analysis.TextEdit) {
	meaning := func(name string) types.Object {
		_, object := pass.TypesInfo.Scopes[file].Innermost(pos).LookupParent(name, pos)
		return object
	}
	for _, spec := range file.Imports {
		if name := pass.TypesInfo.PkgNameOf(spec); name != nil && name.Imported().Path() == "slices" && meaning(name.Name()) == name {
			return name.Name(), nil
		}
	}
	name, spec := "slices", `"slices"`
	for meaning(name) != nil {
		name = "std" + name
		spec = name + ` "slices"`
	}
	// The driver formats the file, which sorts the group.
	if decl, ok := file.Decls[0].(*ast.GenDecl); ok && decl.Tok == token.IMPORT && decl.Lparen.IsValid() && len(decl.Specs) > 0 {
		if host, _, _ := strings.Cut(file.Imports[0].Path.Value, "/"); strings.Contains(host, ".") {
			spec += "\n" // a group of its own
		}
		return name, []analysis.TextEdit{insert(decl.Lparen+1, "\n"+spec)}
	}
	return name, []analysis.TextEdit{insert(file.Name.End(), "\n\nimport "+spec)}
}
