// Package schedules has a package for each part of the library. They run the shipped code
// under the deterministic scheduler:
//
//	go test -tags lmcas_sched ./tests/schedules/...
//
// Each compiles only the part that it searches, which keeps a mutant's run short.
// docs/testing.md describes the searches and their flags.
package schedules
