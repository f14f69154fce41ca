package queue

import (
	"testing"

	"github.com/lmcas/lmcas/internal/testutil"
)

// A push writes its value before it knows that it has won. Here it loses in each way, with no rival.
func TestPushThatLosesLeavesNoCopyOfItsValue(t *testing.T) {
	for name, push := range map[string]func(*Queue[*testutil.Blob], *testutil.Blob){
		"a pop has abandoned its slot": func(q *Queue[*testutil.Blob], v *testutil.Blob) {
			tail := &q.tail.Load().Value
			tail.slots[tail.pushed.Load()].state.Store(abandoned)
			q.Push(v)
		},
		"another push has made room": func(q *Queue[*testutil.Blob], v *testutil.Blob) {
			if q.extend(v) {
				t.Error("a tail with room has been extended")
			}
			q.Push(v)
		},
	} {
		q := New[*testutil.Blob]()
		q.extend(nil) // only makes the first segment
		testutil.Freed(t, "a push that finds that "+name, func(v *testutil.Blob) {
			push(q, v)
			if got, _ := q.Pop(); got != v {
				t.Errorf("%s: the value is lost", name)
			}
		})
		if _, ok := q.Pop(); ok { // which also keeps q alive until now
			t.Errorf("%s: the value comes out twice", name)
		}
	}
}
