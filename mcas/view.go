package mcas

// View runs f, which only reads, on the state of one instant during the call. It has no
// limit of size or time, and no writer waits for it.
//
// f may run again, at a later instant, but only because of a commit that was under way
// when View began. [Var.Set] panics in it. Its error or panic reaches the caller, [ErrRetry]
// too, and its hooks run if it returns nil. It may call [Atomically], and that run of f
// does not see what the transaction writes.
//
// While a view is open, each write is slower, and keeps the value that it replaces if the
// view could see that: at most one for each variable, until View returns.
func View(f func(*Tx) error) error {
	checkBody(f == nil)
	item := calls.Get()
	defer release(item)
	for c := &item.Value; ; c.reset() {
		c.log.BeginView()
		err := c.run(f)
		if c.log.Stale() {
			continue
		}
		if err == nil && len(c.hooks) > 0 {
			c.runHooks()
		}
		return err
	}
}
