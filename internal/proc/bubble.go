package proc

import "time"

// InBubble reports whether the caller is inside a testing/synctest bubble. Only
// there does time.Now come without a monotonic reading, which Round(0) removes.
func InBubble() bool {
	now := time.Now()
	return now == now.Round(0)
}
