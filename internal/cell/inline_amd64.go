//go:build !purego && !race

package cell

// inlinePlaces is InPlace as a number.
const inlinePlaces = 1
