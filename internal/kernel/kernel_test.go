package kernel

import (
	"errors"
	"testing"
)

// No filter can fail a call only a few times, so this kernel is a script.
func TestOnlyAShortageOfMemoryIsRetried(t *testing.T) {
	refusal := errors.New("not permitted")
	for name, c := range map[string]struct {
		answers []error
		want    error
	}{
		"a brief shortage":   {[]error{errNoMemory, errNoMemory, errNoMemory, nil, errInvalid}, nil},
		"a lasting shortage": {[]error{errNoMemory, errNoMemory, errNoMemory, errNoMemory}, errNoMemory},
		"a refusal":          {[]error{refusal}, refusal},
		"yes to everything":  {[]error{nil, nil}, errPretended},
	} {
		calls := 0
		got := insist(func(command, _, _ uintptr) error {
			if command != interrupt || calls == len(c.answers) {
				t.Fatalf("%s: call %d is of command %d", name, calls, command)
			}
			calls++
			return c.answers[calls-1]
		}, interrupt, oneCPU, 0)
		if got != c.want || calls != len(c.answers) {
			t.Errorf("%s: error %v after %d calls", name, got, calls)
		}
	}
}
