// Package histories compares every type with its sequential model: on one
// goroutine with rapid, and on real threads with porcupine.
package histories
