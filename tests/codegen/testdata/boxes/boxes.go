// Package boxes compiles only where no value is kept in place: otherwise its map has one key twice.
package boxes

import "github.com/lmcas/lmcas/internal/cell"

var _ = map[bool]int{cell.InPlace: 0, true: 1}
