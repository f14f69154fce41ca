package fixes

import (
	"fmt"
	"sort"

	"github.com/lmcas/lmcas/mcas"
)

func grouped(tx *mcas.Tx, v *mcas.Var[[]int]) {
	fmt.Println(sort.IsSorted(nil))
	v.Set(tx, append(v.Get(tx), 1)) // want "^append"
}
