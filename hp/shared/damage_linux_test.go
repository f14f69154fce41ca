package shared

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"slices"
	"sync/atomic"
	"testing"
	"unsafe"

	"github.com/lmcas/lmcas/internal/testutil"
)

// word returns the field at an offset of the file.
func (d *Domain) word(offset int) *atomic.Uint64 {
	return (*atomic.Uint64)(unsafe.Pointer(&d.mapping[offset]))
}

// die leaves the file as a kill would.
func (d *Domain) die(t *testing.T) { check(t, errors.Join(unmap(d.mapping), d.file.Close())) }

func requireError(t *testing.T, err error, cause string) {
	t.Helper()
	if err == nil || !regexp.MustCompile(cause).MatchString(err.Error()) {
		t.Errorf("error %v, want one about %q", err, cause)
	}
}

var sceneConfig = Config{Holders: 5, Retired: 8}

const sceneSize = slotsAt + 5*64 + 8*16

// A scene is a domain in use. In a random order, a reader, a writer and a member that then
// died have joined it. Each protects one id, and those ids and two more are retired.
type scene struct {
	*testing.T
	path      string
	living    []*Domain
	holders   []*Holder
	protected []uint64 // by the living
	named     bool     // an error has named the damage
	freed     []uint64
}

func newScene(t *testing.T, path string, random *rand.Rand) *scene {
	s := &scene{T: t, path: path}
	ids := []uint64{101, 102, 103, 104, 105}
	victim := random.IntN(3)
	var dying *Domain
	for i := range 3 {
		d := must(Open(path, sceneConfig))
		d.nextSlot.Store(random.Int64N(int64(sceneConfig.Holders)))
		h := must(d.Acquire())
		h.Protect(holding(ids[i]))
		if i == victim {
			dying = d
			continue
		}
		s.living, s.holders, s.protected = append(s.living, d), append(s.holders, h), append(s.protected, ids[i])
	}
	for _, i := range random.Perm(len(ids)) {
		check(t, dying.Retire(ids[i]))
	}
	dying.die(t)
	return s
}

func (s *scene) end() {
	for _, h := range s.holders {
		h.Release()
	}
	for _, d := range s.living {
		check(s.T, d.Close())
	}
	check(s.T, os.Remove(s.path))
}

var (
	namesDamage = regexp.MustCompile(`damaged: (the member counter|(slot|entry) \d+)|header is damaged|not a domain|newer version`)
	namesFull   = regexp.MustCompile(`is full`)
)

func (s *scene) succeeded(err error) bool {
	if err != nil && namesDamage.MatchString(err.Error()) {
		s.named = true
	} else if err != nil && !namesFull.MatchString(err.Error()) {
		s.Errorf("the error names no cause: %v", err)
	}
	return err == nil
}

func (s *scene) open() {
	before := must(os.ReadFile(s.path))
	if d, err := Open(s.path, Config{}); s.succeeded(err) {
		s.living = append(s.living, d)
	} else if !bytes.Equal(before, must(os.ReadFile(s.path))) {
		s.Errorf("Open changed the file, and said: %v", err)
	}
}

func (s *scene) acquire(d *Domain, id uint64) {
	if h, err := d.Acquire(); s.succeeded(err) {
		s.holders, s.protected = append(s.holders, h), append(s.protected, h.Protect(holding(id)))
		s.succeeded(d.Retire(id))
	}
}

func (s *scene) reclaim(d *Domain) {
	_, err := d.Reclaim(func(id uint64) {
		s.freed = append(s.freed, id)
		if slices.Contains(s.protected, id) {
			s.Errorf("id %d was freed under its reader", id)
		}
	})
	s.succeeded(err)
}

// play makes calls of every kind, in a random order, and then has each member reclaim.
func (s *scene) play(random *rand.Rand) {
	for step, kind := range random.Perm(12) {
		switch d := s.living[random.IntN(len(s.living))]; kind % 6 {
		case 0:
			s.open()
		case 1:
			s.reclaim(d)
		default:
			s.acquire(d, 200+uint64(step))
		}
	}
	for _, d := range s.living {
		s.reclaim(d)
	}
}

// The small values are the numbers of the living, the dead and the next member.
func damages(old uint64, random *rand.Rand) []uint64 {
	return []uint64{
		0, 1, 2, 3, 4, 101, 102, 103, old + 1, old - 1, old | 1<<63, 1 << 63, 1<<62 - 1, 1 << 62,
		math.MaxInt64 - 1, math.MaxInt64, math.MaxUint64 - 1, math.MaxUint64, old ^ 1<<random.IntN(64), random.Uint64(),
	}
}

// Whatever one word of the file is changed to, no protected id is freed, and every error
// names a cause. A subtest's name is all of its seed.
func TestDamageToAnyFieldFreesNoProtectedID(t *testing.T) {
	path := memoryPath(t)
	for seed := range uint64(testutil.Scale(3)) {
		for offset := 0; offset < sceneSize; offset += 8 {
			t.Run(fmt.Sprintf("seed %d offset %d", seed, offset), func(t *testing.T) {
				random := rand.New(rand.NewPCG(seed, uint64(offset)))
				for i := range damages(0, random) {
					s := newScene(t, path, random)
					field := s.living[0].word(offset)
					old := field.Load()
					value := damages(old, random)[i]
					field.Store(value)
					s.play(random)
					if value == old && (s.named || len(s.freed) != 3) {
						t.Errorf("with no damage, %v were freed, and damage was named: %v", s.freed, s.named)
					}
					s.end()
					if t.Failed() {
						t.Fatalf("%#x had become %#x", old, value)
					}
				}
			})
		}
	}
}

func TestImpossibleNumbersAreNamed(t *testing.T) {
	const entriesAt = slotsAt + 2*64
	for cause, offset := range map[string]int{"the member counter": countersAt, "slot 1": slotsAt + 64, "entry 0": entriesAt + 8} {
		for _, value := range []uint64{math.MaxUint64, 1 << 63, 1<<63 | 1, math.MaxInt64} {
			path := newPath(t)
			d := join(t, path, Config{Holders: 2, Retired: 2})
			check(t, d.Retire(7))
			d.word(offset).Store(value)
			requireError(t, errorOf(Open(path, Config{})), "damaged: "+cause)
			requireError(t, errorOf(d.Reclaim(func(id uint64) { t.Errorf("%s: freed %d", cause, id) })), "damaged: "+cause)
		}
	}
}

// A file that is written over in place forgets the hazards of members that still live.
func TestCounterBehindALivingMemberIsNamed(t *testing.T) {
	path := newPath(t)
	first, second := join(t, path, Config{}), join(t, path, Config{})
	check(t, first.Close())
	second.word(countersAt).Store(0)
	requireError(t, errorOf(Open(path, Config{})), "damaged: the member counter")
	requireError(t, errorOf(second.Acquire()), "damaged: the member counter")
}

func TestDamageDuringReclaimFreesNothingTwice(t *testing.T) {
	const secondEntryAt = slotsAt + 64 + 16
	path := newPath(t)
	slow, other := join(t, path, Config{Holders: 1, Retired: 16}), join(t, path, Config{})
	check(t, errors.Join(slow.Retire(1), slow.Retire(2)))
	_, err := slow.Reclaim(func(id uint64) {
		if id != 1 {
			t.Errorf("id %d was freed again, under its reader", id)
			return
		}
		slow.word(secondEntryAt + 8).Store(0) // its handler
		requireReclaims(t, other, 0, 2)
		must(other.Acquire()).Protect(holding(2))
		other.nextEntry.Store(1)
		check(t, other.Retire(2))
	})
	requireError(t, err, "damaged: entry 1")
}

func TestNumberThatIsGivenOutAgainIsNotStillDead(t *testing.T) {
	path := newPath(t)
	d, dying := join(t, path, Config{Retired: 8}), must(Open(path, Config{}))
	must(dying.Acquire())
	dying.die(t)
	check(t, errors.Join(d.Retire(1), d.Retire(2)))
	must(d.Reclaim(func(id uint64) {
		if id != 1 {
			t.Errorf("id %d was freed under its reader", id)
			return
		}
		d.word(countersAt).Store(1)
		must(join(t, path, Config{}).Acquire()).Protect(holding(2))
	}))
}
