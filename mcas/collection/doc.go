// Package collection has collections that take part in transactions of package mcas.
// Their methods take the transaction first, so any of them compose:
//
//	err := mcas.Atomically(func(tx *mcas.Tx) error {
//		job, err := waiting.Take(tx) // sleeps while there is none
//		if err == nil {
//			running.Set(tx, job.ID, job)
//		}
//		return err
//	})
//
// An error, a panic or an abandoned OrElse branch undoes their changes, as it does a
// Var's. They are built of Vars, and follow the same rules: never change what a stored
// value points to, and never copy a collection. Zero values are empty, unless there is a
// constructor. A removed value is not kept alive.
//
// A transaction that stalls or sleeps keeps alive only the values that it has touched and
// their neighbours, however many pass through meanwhile. A Heap is one variable, so there
// that is all that it then held. What one Clear removes may also be kept together.
//
// Iterators are for use inside the body, and read all that they pass over. So they, and
// Len, conflict with most writes; and an iterator over more than about 600,000 items
// can make the transaction too large. A Map that has only grown, with few conflicts, can have
// four million keys, and such an OrderedMap ten million. An mcas.View has neither limit.
package collection

func check[C any](c *C) {
	if c == nil {
		panic("collection: nil collection")
	}
}
