// Package silenced means what it does.
package silenced

import "github.com/lmcas/lmcas/mcas"

var runs mcas.Var[int]

func count() {
	runs.Store(1) //lmcasvet:ignore which silences the callers too
}

func body(tx *mcas.Tx) {
	runs.Load() //lmcasvet:ignore
	runs.Load() // want "Var.Load"
	//lmcasvet:ignore a guess will do
	runs.Load()
	runs.Load() // want "Var.Load"
	//lmcasvet:ignore: a reason may
	// take two lines.
	runs.Load()
	runs.Load() // want "Var.Load"
	count()
	tx.OrElse()           // lmcasvet:ignore
	if runs.Get(tx) > 0 { //lmcasvet:ignore
		runs.Load() // want "Var.Load"
	}
	//lmcasvet:ignored
	runs.Load() // want "Var.Load"
}
