// Package schedules runs the shipped code under the deterministic scheduler:
//
//	go test -tags lmcas_sched ./tests/schedules
//
// docs/testing.md describes the searches and their flags.
package schedules
