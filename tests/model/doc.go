// Package model holds Spin models, and runs them:
//
//	go test -tags lmcas_tools -timeout 30m ./tests/model
//
// That needs spin and cc. With -short it leaves out the largest sizes.
//
//   - protocol.pml is the multi-word CAS.
//   - place.pml is a variable's place, the desks, and tidying.
//   - views.pml, with history.pml, is the clock, exact commits, histories and views.
package model
