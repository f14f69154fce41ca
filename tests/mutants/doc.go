// Package mutants shows that the tests can fail. It breaks the product one rule
// at a time, in an overlay that leaves the files alone, and requires that a test
// catch each:
//
//	go test -tags lmcas_tools ./tests/mutants
package mutants
