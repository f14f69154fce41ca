package table

import (
	"maps"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/lmcas/lmcas/internal/cell"
	"github.com/lmcas/lmcas/internal/keys"
	"github.com/lmcas/lmcas/internal/sched"
	"github.com/lmcas/lmcas/internal/testutil"
	"github.com/lmcas/lmcas/internal/txlog"
)

type (
	ints      = Table[int, int]
	intBucket = bucket[int, int, entry[int, int]]
)

func needOrdinaryTuning(t *testing.T) {
	if sched.Enabled {
		t.Skip("buckets are tiny in this build")
	}
}

func filled(n int) *ints {
	m := new(ints)
	for key := range n {
		m.Write(key, key, Put)
	}
	return m
}

func shapeOf(m *ints) shape { return cell.Load(&cell.Load(&m.root).shape.Var) }

// A census is what audit finds.
type census struct {
	entries             map[int]int
	links, own, longest int
}

// audit checks everything that a quiet table's structure promises.
func audit(t *testing.T, m *ints) (c census) {
	t.Helper()
	c.entries = map[int]int{}
	r := cell.Load(&m.root)
	if r.generation == nil {
		return c
	}
	s := cell.Load(&r.shape.Var)
	for index := uint64(0); ; index++ {
		if segment, _ := segmentOf(index); segment == uint64(len(s.segments)) {
			break
		}
		b := cell.Load(&variableAt[intBucket](s.segments, index).Var)
		if index >= uint64(s.buckets) {
			if b.header != (header[entry[int, int]]{}) || b.slots != (intBucket{}).slots {
				t.Fatalf("bucket %d of %d is not dead: %+v", index, s.buckets, b)
			}
			continue
		}
		if !b.tags.hasDepth(s.depthOf(index)) {
			t.Fatalf("bucket %d of %d has tags %x", index, s.buckets, b.tags)
		}
		for vacant := b.tags.vacant(); vacant != 0; vacant = vacant.rest() {
			if e := b.slots[vacant.first()]; e != (entry[int, int]{}) {
				t.Fatalf("a vacant slot holds %v", e)
			}
		}
		each(&b, cursor{}, 0, &m.hasher, func(e entry[int, int], own *cell.Var[entry[int, int]]) bool {
			if own != nil {
				e = cell.Load(own)
				c.own++
			}
			hash := keys.Hash(&m.hasher, e.key)
			if _, twice := c.entries[e.key]; twice || s.indexOf(hash) != index || !b.find(hash, e.key).found {
				t.Fatalf("key %d is out of place in bucket %d", e.key, index)
			}
			c.entries[e.key] = e.value
			return true
		})
		c.links += b.links()
		c.longest = max(c.longest, b.links())
	}
	if m.Estimate() != len(c.entries) {
		t.Fatalf("it counts %d keys of %d", m.Estimate(), len(c.entries))
	}
	return c
}

func TestSegmentsFollowOneAnother(t *testing.T) {
	wantSegment, used := uint64(0), uint64(0)
	for index := range uint64(1 << 16) {
		segment, length := segmentOf(index)
		if segment != wantSegment || index%length != used || length*length > 2*index+1 || segment > 4*length {
			t.Fatalf("bucket %d is in segment %d, of length %d", index, segment, length)
		}
		if used++; used == length {
			wantSegment, used = wantSegment+1, 0
		}
	}
}

func TestMatchingHasEveryEqualTagAndNoVacantSlot(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for range 20_000 {
		all, wanted := emptyAt(uint(random.IntN(32))), uint64(random.IntN(4))<<57
		var equal slotSet
		for slot := range slotCount {
			hash := uint64(random.IntN(4)) << 57
			if random.IntN(3) > 0 {
				all |= tags(tagOf(hash)) << (8 * slot)
				if hash == wanted {
					equal |= 0x80 << (8 * slot)
				}
			}
		}
		if got := all.matching(wanted); got&equal != equal || got&^all.taken() != 0 {
			t.Fatalf("tags %x match %x in %x", all, tagOf(wanted), got)
		}
	}
}

// The shortcuts and the general paths take turns on one table, as it grows and shrinks.
func TestEveryPathAgreesWithAGoMap(t *testing.T) {
	m, model, random := new(ints), map[int]int{}, rand.New(rand.NewPCG(2, 2))
	for phase := range 6 {
		for i := range testutil.Scale(20_000) {
			key, verdict := random.IntN(3000), []Verdict{Put, Put, Leave, Remove}[random.IntN(4)]
			if phase%2 == 1 && i%16 != 0 {
				verdict = Remove
			}
			want, present := model[key]
			got, loaded := m.Lookup(nil, key)
			if slow, ok := m.lookUpSlowly(nil, key); got != want || loaded != present || slow != want || ok != present {
				t.Fatalf("key %d has %d, %v, or slowly %d, %v; want %d, %v", key, got, loaded, slow, ok, want, present)
			}
			switch path := random.IntN(200); {
			case path == 0:
				spreadKey(m.small(), key)
				continue
			case path < 100:
				got, loaded = m.Write(key, i, verdict)
			case path < 150 || verdict == Leave:
				got, loaded = m.writeSlowly(key, i, order[int]{ifPresent: verdict})
			default:
				var hook func()
				txlog.Run(func(h *txlog.Handle) {
					got, loaded = m.Lookup(h, key)
					if verdict == Put {
						hook = m.Set(h, key, i)
					} else {
						_, hook = m.Delete(h, key)
					}
				})
				if hook != nil {
					hook()
				}
			}
			if got != want || loaded != present {
				t.Fatalf("a write of key %d finds %d, %v; want %d, %v", key, got, loaded, want, present)
			}
			if verdict == Remove {
				delete(model, key)
			} else if verdict == Put || !present {
				model[key] = i
			}
		}
		if !maps.Equal(audit(t, m).entries, model) {
			t.Fatalf("the contents differ after phase %d", phase)
		}
	}
}

func TestStructureIsSoundAfterWritersMeet(t *testing.T) {
	const writers = 6
	testutil.Procs(t, writers)
	m, each := new(ints), testutil.Scale(20_000)
	testutil.Parallel(writers, func(id int, _ *rand.Rand) {
		for _, verdict := range []Verdict{Put, Remove, Put} {
			for i := range each {
				if _, loaded := m.Write(i*writers+id, i, verdict); loaded != (verdict == Remove) {
					t.Errorf("key %d was there: %v", i*writers+id, loaded)
					return
				}
			}
		}
	})
	if n, s := len(audit(t, m).entries), shapeOf(m); n != writers*each || n > 8*int(s.buckets) {
		t.Errorf("%d keys are in %d buckets", n, s.buckets)
	}
}

// Each loop starts somewhere else, and the table shrinks behind them.
func TestDrainingByLoopsMeetsFewEmptyBuckets(t *testing.T) {
	needOrdinaryTuning(t)
	n := testutil.Scale(40_000)
	m, named := filled(n), 0
	for i := 0; i < n && named <= 12*n; i++ {
		txlog.Run(func(h *txlog.Handle) { // whose log counts the buckets that such a loop meets
			m.AllIn(h, func(int, int) bool { return false })
			named += len(h.Log().Entries())
		})
		m.All(func(key, _ int) bool { m.Write(key, 0, Remove); return false })
	}
	if m.Estimate() != 0 || named > 12*n {
		t.Errorf("loops over %d keys read %d variables, and leave %d", n, named, m.Estimate())
	}
}

func TestNoPatternOfKeysMakesLongChains(t *testing.T) {
	needOrdinaryTuning(t)
	const n = 4000
	sets := map[string]*ints{"the first keys of another table": new(ints)}
	copied := sets["the first keys of another table"]
	filled(testutil.Scale(200_000)).All(func(key, _ int) bool {
		copied.Write(key, 0, Put)
		return copied.Estimate() < n
	})
	for name, step := range map[string]int{"1": 1, "256": 256, "a large power of two": math.MaxInt/(2*4096) + 1, "65,537": 65_537} {
		m := new(ints)
		for i := range n {
			m.Write(i*step, 0, Put)
		}
		sets["multiples of "+name] = m
	}
	for name, m := range sets {
		if c := audit(t, m); len(c.entries) != n || c.links > n/4 || c.longest > 30 {
			t.Errorf("%s: %d keys have %d links, up to %d in a chain", name, len(c.entries), c.links, c.longest)
		}
	}
}

// The shortcut erases its draft only if the entries have pointers.
func TestNoDraftKeepsARemovedValue(t *testing.T) {
	testutil.OneProcessor(t)
	m := new(Table[int, *testutil.Blob])
	m.Write(0, nil, Put)
	testutil.Freed(t, "a table", func(blob *testutil.Blob) {
		m.Write(0, blob, Put)
		m.Write(0, blob, Put)
		m.Clear()
	})
}
