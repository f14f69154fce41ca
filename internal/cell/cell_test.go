package cell

import (
	"reflect"
	"testing"
	"time"
	"unsafe"

	"github.com/lmcas/lmcas/internal/sleep"
	"github.com/lmcas/lmcas/internal/wait"
)

func TestTicketsWrapAroundAndStayTickets(t *testing.T) {
	last := ticket(2*ticketFlag - 1)
	for _, c := range []struct{ from, want ticket }{
		{0, ticketFlag + deskCount + 7},
		{ticketFlag + deskCount + 9, ticketFlag + 2*deskCount + 7},
		{last, ticketFlag + 7},
	} {
		if got := c.from.next(7); got != c.want || got.desk() != 7 {
			t.Errorf("after %#x comes %#x, want %#x", c.from, got, c.want)
		}
	}
}

func TestHoldsPointers(t *testing.T) {
	type numbers struct {
		A [2]complex128
		B uintptr
	}
	for want, values := range map[bool][]any{
		false: {true, 1, 1.5, numbers{}, [3]numbers{}, struct{}{}},
		true: {"", new(int), []int{}, map[int]int{}, make(chan int), func() {}, unsafe.Pointer(nil),
			[1]any{}, time.Time{}, [2]struct{ A, B error }{}},
	} {
		for _, value := range values {
			if holdsPointers(reflect.TypeOf(value)) != want {
				t.Errorf("wrong for %T", value)
			}
		}
	}
}

func TestWritersWithoutADeskCommitBoxes(t *testing.T) {
	v := New("first")
	var borrowed []*desk
	for len(borrowed) == 0 || v.Cell.Head().isTicket() { // the goroutine may change processors
		borrowed = append(borrowed, borrowDesk())
		Store(v, "second")
	}
	if Load(v) != "second" || v.Cell.place != nil && *(*string)(v.Cell.place) != "" {
		t.Errorf("it holds %q, and its place is not cleared", Load(v))
	}
	for _, d := range borrowed {
		if d != nil {
			d.giveBack()
		}
	}
	Store(v, "third")
	if v.Cell.Head().isTicket() != InPlace || Load(v) != "third" {
		t.Errorf("it holds %q, and is not back in its place", Load(v))
	}
}

// A reader that loads the first ticket, and is then overtaken, looks on the desk that it names.
func TestFirstTicketMayNameADeskThatWasNeverMade(t *testing.T) {
	v := New(5)
	first := v.Cell.Head().lastTicket()
	office := &offices[first.desk()/desksEach]
	defer office.Store(office.Swap(nil))
	if draft, _ := findDraft(first, &v.Cell); draft != nil {
		t.Error("it found a draft")
	}
}

func secure(v *Var[int]) {
	var view View
	view.Open()
	defer view.Close()
	Untyped(v).Secure(&view, new(Writer))
}

func TestRewriteWakesNobody(t *testing.T) {
	v, s := New(5), sleep.New(sleep.NewTicket(), nil)
	v.Cell.Sleepers.Join(s, nil)
	before := v.Cell.Head()
	secure(v)
	if s.Leave() != nil || v.Cell.Head() == before || Load(v) != 5 {
		t.Errorf("it woke a sleeper, or wrote nothing, or left %d", Load(v))
	}
}

// A claim that has run out stays on the board until a writer stands back for it.
func TestRewriteStandsBackForAClaim(t *testing.T) {
	v := New(5)
	var claimant wait.Turn
	defer claimant.End()
	for !claimant.Claiming() {
		claimant.Lost(v.Cell.words())
	}
	time.Sleep(20 * time.Millisecond) // twice the longest
	secure(v)
	if !wait.Quiet() {
		t.Error("the claim is still up")
	}
}

// A reader may have stalled at it.
func TestVersionThatHasLeftLeadsToNoOther(t *testing.T) {
	v := New(0)
	var views [3]View
	for i := range views {
		views[i].Open()
		Store(v, i+1)
	}
	middle := v.Cell.history.Load().older.Load()
	for _, i := range []int{1, 0, 2} {
		views[i].Close()
	}
	if middle.newer.Load() != nil || middle.older.Load() != removed || v.Cell.history.Load() != nil {
		t.Error("a version is still linked")
	}
}
