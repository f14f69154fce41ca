package fixes

import (
	"github.com/lmcas/lmcas/mcas"
)

func foreign(tx *mcas.Tx, v *mcas.Var[[]int]) {
	v.Set(tx, append(v.Get(tx), 1)) // want "^append"
}
