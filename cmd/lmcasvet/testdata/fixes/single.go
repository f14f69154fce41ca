package fixes

import "github.com/lmcas/lmcas/mcas"

func single(tx *mcas.Tx, v *mcas.Var[[]int]) {
	s := v.Get(tx)
	v.Set(tx, append(v.Get(tx), 1)) // want "^append"
	_ = append(s[:1], s[2:]...)     // want "^append"
}
