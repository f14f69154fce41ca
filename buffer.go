package lmcas

import "github.com/lmcas/lmcas/internal/scratch"

// A recordBuffer lends Records to a call that must build its own.
type recordBuffer struct {
	few    [4]Record // on the stack, where they need neither write barriers nor clearing
	pooled *scratch.Item[[roomRecords]Record]
	n      int
}

var recordPool scratch.Pool[[roomRecords]Record]

func (b *recordBuffer) take(n int) []Record {
	switch {
	case n <= len(b.few):
		return b.few[:n]
	case n <= roomRecords && scratch.Pooling():
		b.pooled, b.n = recordPool.Get(), n
		return b.pooled.Value[:n]
	}
	return make([]Record, n)
}

func (b *recordBuffer) release() {
	if b.pooled != nil {
		clear(b.pooled.Value[:b.n])
		b.pooled.Put()
	}
}
