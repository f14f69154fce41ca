//go:build !amd64 || purego || race

package cell

// inlinePlaces is InPlace as a number.
const inlinePlaces = 0
