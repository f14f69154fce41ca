// Package soak runs the whole library at once on real threads, under constant
// collection and a changing GOMAXPROCS:
//
//	go test ./tests/soak -v -soak 10m -timeout 0
//
// TestSoak takes that long. TestSoakValues takes an eighth of it for each type of value.
package soak
