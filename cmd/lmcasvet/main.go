// Lmcasvet reports mistakes in the bodies of mcas transactions:
//
//	go vet -vettool=$(which lmcasvet) ./...
//
// A body is any function with a *mcas.Tx parameter. docs/lmcasvet.md lists the reports.
// The comment //lmcasvet:ignore silences its own line or, if it stands alone, the next.
//
// # How it works
//
// An effect is something that a function does and a body must not, such as a Store. Its
// source says whose memory it touches. A scanner collects the effects of one function, in SSA
// form, into a summary, and a tracer follows each operand back to its source. An effect on what
// the function itself made is dropped, and one on a parameter is judged again at each call.
// Summaries cross packages as facts; those of lmcas and the standard library are in known.go.
//
// Whatever cannot be followed is not reported.
package main

import (
	"reflect"

	"golang.org/x/tools/go/analysis"
	"golang.org/x/tools/go/analysis/singlechecker"
)

func main() { singlechecker.Main(analyzer) }

var analyzer = &analysis.Analyzer{
	Name: "lmcasvet",
	Doc: `report mistakes in the bodies of mcas transactions

A body, which is any function with a *mcas.Tx parameter, may run many times. So it must not
start another transaction, use a Var or a container outside its own, use a channel or a mutex,
let its Tx escape, change what Get returned, or drop the error that asks for a retry.

The comment //lmcasvet:ignore silences its own line or, if it stands alone, the next.`,
	Requires: []*analysis.Analyzer{summarizer},
	Run: func(pass *analysis.Pass) (any, error) {
		for _, mistake := range pass.ResultOf[summarizer].([]effect) {
			pass.Report(analysis.Diagnostic{Pos: mistake.pos, Message: mistake.message(), SuggestedFixes: fixes(pass, mistake)})
		}
		return nil, nil
	},
}

// summarizer finds the mistakes. It is apart because analysistest would have the tests
// spell out every fact of the analyzer that they run.
var summarizer = &analysis.Analyzer{
	Name:       "lmcaseffects",
	Doc:        "summarize what each function does that a transaction's body must not",
	FactTypes:  []analysis.Fact{new(summary)},
	ResultType: reflect.TypeFor[[]effect](),
	Run: func(pass *analysis.Pass) (any, error) {
		if !concernsUs(pass) {
			return []effect(nil), nil
		}
		u := newUnit(pass)
		u.summarizeAll()
		u.exportFacts()
		return u.mistakes(), nil
	},
}
