// Package codegen checks what no run on this processor can: the instructions that
// the compiler and the assembler emit, and what go vet tells users.
//
//	go test -tags lmcas_tools ./tests/codegen
package codegen
