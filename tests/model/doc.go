// Package model holds the protocol as a Spin model, and runs it:
//
//	go test -tags lmcas_tools ./tests/model
//
// That needs spin and cc.
package model
