// Package mutants shows that the tests can fail. It breaks the product one rule
// at a time, in an overlay that leaves the files alone, and requires that a named
// test catch each:
//
//	go test -tags lmcas_tools -timeout 30m ./tests/mutants
package mutants
