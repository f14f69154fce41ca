//go:build lmcas_tools

package codegen

import (
	"regexp"
	"testing"
)

// A user's package compiles the table, and inlines its helpers only if they are passed on.
func TestTableLookupCallsNoHelper(t *testing.T) {
	code := build(t, "containers", "amd64", goObjdump)(`table\.\(\*Table\[go.shape.int,go.shape.int\]\)\.Lookup$`)
	calls, allowed := regexp.MustCompile(`CALL .*`).FindAllString(code, -1), regexp.MustCompile(`CALL (runtime\.|.*(lookUpSlowly|admit|HashAny))`)
	if calls == nil {
		t.Fatalf("no Lookup in:\n%s", code)
	}
	for _, call := range calls {
		if !allowed.MatchString(call) {
			t.Error(call)
		}
	}
}
