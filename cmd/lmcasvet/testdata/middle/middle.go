// Package middle does not import lmcas.
package middle

import "user/bank"

func Charge(a *bank.Account) { _ = a.Debit(1) }

func Twice(f func()) { f(); f() }

type Debtor interface{ Debit(int) error }

func Collect(d Debtor) { _ = d.Debit(1) }
