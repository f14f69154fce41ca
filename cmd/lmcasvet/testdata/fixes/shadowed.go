package fixes

import (
	"github.com/lmcas/lmcas/mcas"
)

func shadowed(tx *mcas.Tx, v *mcas.Var[[]int]) {
	slices := v.Get(tx)
	v.Set(tx, append(slices, 1)) // want "^append"
}
