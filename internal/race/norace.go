//go:build !race

// Package race tells the race detector what users may rely on. See race.go.
package race

const Enabled = false

const Slowdown = 1

func Disable()          {}
func Enable()           {}
func Release[T any](*T) {}
func Acquire[T any](*T) {}
func Write[T any](*T)   {}

type Flag struct{}

func Set() Flag          { return Flag{} }
func (Flag) IsSet() bool { return false }
