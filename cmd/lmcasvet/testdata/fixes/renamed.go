package fixes

import (
	sl "slices"

	"github.com/lmcas/lmcas/mcas"
)

func renamed(tx *mcas.Tx, v *mcas.Var[[]int]) {
	_ = sl.Max(v.Get(tx))
	v.Set(tx, append(v.Get(tx), 1)) // want "^append"
}
