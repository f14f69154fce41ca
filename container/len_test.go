package container

import (
	"testing"
	"testing/synctest"

	"github.com/lmcas/lmcas/container/hashmap"
	"github.com/lmcas/lmcas/container/ordered"
	"github.com/lmcas/lmcas/mcas"
)

type countedMap interface {
	Store(key, value int)
	Delete(key int)
	Clear()
	Len() int
}

// Len reads no bucket and no leaf, so only the write of the count can wake it.
func TestSleeperOnLenIsWokenByDirectCalls(t *testing.T) {
	table, tree := new(hashmap.Map[int, int]), ordered.New[int, int]()
	t.Run("hashmap", func(t *testing.T) { wakeByEachCall(t, table, table.Collection().Len) })
	t.Run("ordered", func(t *testing.T) { wakeByEachCall(t, tree, tree.Collection().Len) })
}

func wakeByEachCall(t *testing.T, m countedMap, lenIn func(*mcas.Tx) int) {
	synctest.Test(t, func(t *testing.T) {
		wakes := func(name string, change func()) {
			before, woken := m.Len(), make(chan error, 1)
			go func() {
				woken <- mcas.AtomicallyContext(t.Context(), func(tx *mcas.Tx) error {
					if lenIn(tx) == before {
						return mcas.ErrRetry
					}
					return nil
				})
			}()
			synctest.Wait()
			change()
			synctest.Wait()
			if len(woken) == 0 {
				t.Fatalf("it sleeps through a %s among %d keys", name, before)
			}
		}
		for key := range 100 {
			wakes("Store", func() { m.Store(key, 0) })
		}
		for key := range 99 {
			wakes("Delete", func() { m.Delete(key) })
		}
		wakes("Clear", m.Clear)
	})
}
