//go:build lmcas_tools

package codegen

import (
	"fmt"
	"os"
	"os/exec"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/internal/cell"
)

var (
	instruction = regexp.MustCompile(`(?m)^\s+(\w+\.go):\d+\s+\w+\s+\w+\s+(.*?)\s*$`)
	stackAlias  = regexp.MustCompile(`^(?:LEAQ \S+\(SP\)|MOVQ SP), (\w+)$`)
	destination = regexp.MustCompile(`^(?:MOV|LEA|XOR)\w+ .*, (\w+)$`)
	anyLoad     = regexp.MustCompile(`^MOV(Q|UPS) (\w+)\((\w+)\), \w+$`)
	anyStore    = regexp.MustCompile(`^MOV(Q|UPS) \w+, (\w+)\((\w+)\)$`)
	call        = regexp.MustCompile(`^CALL .*\.(tryLook|Held|tidy)\(SB\)$`)
	methodCall  = regexp.MustCompile(`^CALL \w+$`)
)

// fieldAt names the field of a cell at an offset, as the disassembler prints that.
func fieldAt(offset string) string {
	for field := range reflect.TypeFor[cell.Cell]().Fields() {
		if offset == strings.Replace(fmt.Sprintf("%#x", field.Offset), "0x0", "0", 1) {
			return field.Name
		}
	}
	return "other"
}

// accesses lists what a function does to memory off its stack, in the order of its code:
//
//   - "head", "stamp=" and the like: an atomic load or store at that field's offset;
//   - "read" and "write": one move of a plain copy;
//   - "swap" and "fence": LOCK CMPXCHG and XCHG;
//   - the names of a few functions that it calls, and "method" for one of an interface.
func accesses(code string) string {
	var list []string
	onStack := map[string]bool{"SP": true}
	for _, line := range instruction.FindAllStringSubmatch(code, -1) {
		file, text := line[1], line[2]
		from, to := anyLoad.FindStringSubmatch(text), anyStore.FindStringSubmatch(text)
		loads, stores := from != nil && !onStack[from[3]], to != nil && !onStack[to[3]]
		switch {
		case loads && from[1] == "UPS":
			list = append(list, "read")
		case stores && (to[1] == "UPS" || file == "copy.go"):
			list = append(list, "write")
		case loads && file == "type.go": // of sync/atomic
			list = append(list, fieldAt(from[2]))
		case stores && file == "release_amd64.go":
			list = append(list, fieldAt(to[2])+"=")
		case strings.HasPrefix(text, "LOCK CMPXCHG"):
			list = append(list, "swap")
		case strings.HasPrefix(text, "XCHGQ") && strings.HasSuffix(text, ")"): // with memory, it is always locked
			list = append(list, "fence")
		case call.MatchString(text):
			list = append(list, call.FindStringSubmatch(text)[1])
		case methodCall.MatchString(text):
			list = append(list, "method")
		}
		if register := destination.FindStringSubmatch(text); register != nil && register[1] != "SP" {
			onStack[register[1]] = stackAlias.MatchString(text)
		}
	}
	return " " + strings.Join(list, " ") + " "
}

// The compiler promises nothing about the order of a plain copy and the atomics around it.
func TestAmd64CopiesStayBetweenTheirAtomics(t *testing.T) {
	code := build(t, "values", "amd64", goObjdump)
	const (
		forStruct   = `\[go.shape.struct.*\]$`
		read, write = "read read read", "write write write"
	)
	for function, want := range map[string]string{
		`cell\.Load` + forStruct:               "head settled " + read + " head",
		`txlog\.Get` + forStruct:               "head settled " + read + " stamp head",
		`cell\.Update` + forStruct:             "head settled " + read + " " + write + " head",
		`cell\.Variable\.tryRead$`:             "tryLook method method Held $",
		`cell\.\(\*Cell\)\.Held$`:              "^ settled",
		`cell\.\(\*Cell\)\.settle$`:            "method stamp= settled= $",
		`cell\.replaceQuickly` + forStruct:     "swap " + read + " " + write + " stamp= settled= fence head",
		`cell\.commitQuickly\[go.shape.\[2\]`:  "write stamp= settled= .*fence tidy",
		`cell\.commitQuickly\[go.shape.\[16\]`: "write stamp= settled= .*fence tidy",
		`cell\.\(\*commit\)\.finish$`:          "fence .*tidy",
	} {
		if listing := code(function); !regexp.MustCompile(want).MatchString(accesses(listing)) {
			t.Errorf("%s: want %q in %q:\n%s", function, want, accesses(listing), listing)
		}
	}
}

// The program imports only mcas, as a user's does, and that limits what the compiler can inline.
func TestUsualPathsOfAVarAreInlined(t *testing.T) {
	code := build(t, "values", "amd64", goObjdump)
	const wrapper = `CALL \S+/mcas\.`
	expect(t, code(`^main\.get$`), wrapper, `CALL \S+txlog\.Get\[`)
	expect(t, code(`^main\.set$`), wrapper, `CALL \S+txlog\.Set\[`)
	expect(t, code(`^main\.update$`), wrapper, `CALL \S+cell\.Update\[`)

	const small = `CALL (sync/atomic|.*\.(Glance|Has|Stamp|Before|search|hasRoom|add|NextDraft|freeDesk|viewsAreOpen|next|list|swapTicket|Now|markSettled|Quiet|Any)[(\[])`
	for _, function := range []string{`txlog\.Get\[`, `txlog\.Set\[`, `cell\.Load\[`, `cell\.Update\[`, `cell\.replaceQuickly\[`} {
		expect(t, code(function), small, `TEXT .*main\.words`)
	}
}

// Copies there would need fences, which nothing here could test.
func TestArm64KeepsBoxes(t *testing.T) {
	dependOnSource(t)
	for arch, inPlace := range map[string]bool{"arm64": false, "amd64": true} {
		command := exec.Command("go", "build", "./testdata/boxes")
		command.Env = append(os.Environ(), "GOOS=linux", "GOARCH="+arch, "CGO_ENABLED=0")
		out, err := command.CombinedOutput()
		if (err != nil) != inPlace || strings.Contains(string(out), "duplicate key") != inPlace {
			t.Errorf("on %s, cell.InPlace should be %v: %v\n%s", arch, inPlace, err, out)
		}
	}
}
