package main

import (
	"go/ast"
	"go/token"
	"regexp"
)

var directive = regexp.MustCompile(`^//\s?lmcasvet:ignore\b`)

// silencedLines are those of a package on which nothing is reported.
type silencedLines struct {
	fset  *token.FileSet
	lines map[line]bool
}

type line struct {
	file   *token.File
	number int
}

func findSilenced(fset *token.FileSet, files []*ast.File) silencedLines {
	s := silencedLines{fset, map[line]bool{}}
	for _, file := range files {
		for _, group := range file.Comments {
			for _, comment := range group.List {
				if !directive.MatchString(comment.Text) {
					continue
				}
				l := s.lineOf(comment.Pos())
				if !s.hasCode(file, l) {
					l.number = s.lineOf(group.End()).number + 1 // the reason may take several lines
				}
				s.lines[l] = true
			}
		}
	}
	return s
}

func (s silencedLines) lineOf(pos token.Pos) line {
	return line{s.fset.File(pos), s.fset.PositionFor(pos, false).Line}
}

func (s silencedLines) hasCode(file *ast.File, l line) bool {
	for node := range ast.Preorder(file) {
		switch node.(type) {
		case *ast.Comment, *ast.CommentGroup:
			continue
		}
		if s.lineOf(node.Pos()) == l || s.lineOf(node.End()) == l {
			return true
		}
	}
	return false
}

func (s silencedLines) has(pos token.Pos) bool { return len(s.lines) > 0 && s.lines[s.lineOf(pos)] }
