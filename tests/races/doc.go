// Package races checks what the race detector reports about programs that use
// the library. It has tests only under -race.
package races
