package cell

import (
	_ "sync/atomic" // see package atom
	"unsafe"

	"golang.org/x/sys/cpu"

	"github.com/lmcas/lmcas"
	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/sleep"
)

// A Cell is a Var without its type.
type Cell struct {
	head lmcas.Pointer[box]

	// The owner of the place writes these two, settled last.
	stamp   atom.Uint64 // of the value in the place
	settled atom.Uint64

	history  lmcas.Pointer[saved] // the newest first
	Sleepers sleep.List

	// place is a *T. It is set once, by New or by its first owner. It is a pointer so that a Var
	// is small and comparable, and a T can hold one.
	place unsafe.Pointer
}

// A Var is a variable. The zero Var holds T's zero value.
//
// A user's build compiles every method for every T, even one that is only promoted. So the Cell
// is not embedded, and Load, Update and the like are functions.
type Var[T any] struct{ Cell Cell }

// Check panics if a user has passed nil for v.
func Check[T any](v *Var[T]) {
	if v == nil {
		panic("mcas: nil Var")
	}
}

// Head returns c's present version.
func (c *Cell) Head() Head { return Head{c.head.Load()} }

// word is the head, without the engine's care for marks. Only comparing it is safe.
func (c *Cell) word() *atom.Uint64 { return (*atom.Uint64)(unsafe.Pointer(&c.head)) }

// Line is a size of which the allocator aligns each object to a cache line.
const Line = max(unsafe.Sizeof(cpu.CacheLinePad{}), 64)

// New returns a variable that holds value, on cache lines that no other shares. Nobody
// has seen it hold anything else, so its stamp is the oldest.
func New[T any](value T) *Var[T] {
	if size := unsafe.Sizeof(value); !hasPlace(size) || size == 0 {
		c := &new(paddedCell).cell
		c.head.Store(&(&boxOf[T]{value: value}).header)
		return (*Var[T])(unsafe.Pointer(c))
	}
	var c *Cell
	// The allocator makes up the last 15 bytes of a line. Above 512 bytes, all its sizes are whole lines.
	switch missing := -(unsafe.Sizeof(*c) + unsafe.Sizeof(value)) % Line; missing / 16 {
	case 0:
		c = newWithPlace[T, [0]byte]()
	case 1:
		c = newWithPlace[T, [16]byte]()
	case 2:
		c = newWithPlace[T, [32]byte]()
	default:
		c = newWithPlace[T, [48]byte]()
	}
	*(*T)(c.place) = value
	c.takeFirstTicket()
	return (*Var[T])(unsafe.Pointer(c))
}

type paddedCell struct {
	cell Cell
	_    [Line - unsafe.Sizeof(Cell{})]byte
}

func newWithPlace[T, Padding any]() *Cell {
	both := new(struct {
		_     incomparable
		cell  Cell
		_     Padding
		place T
	})
	both.cell.place = unsafe.Pointer(&both.place)
	return &both.cell
}

// takeFirstTicket makes the value in the place that of a c that nobody else can reach.
func (c *Cell) takeFirstTicket() {
	first := uint64(ticket(0).next(0))
	atom.StoreRelease(&c.settled, first)
	atom.StoreRelease(c.word(), first)
}
