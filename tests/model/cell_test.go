//go:build lmcas_tools

package model

import (
	"os"
	"regexp"
	"strings"
	"testing"
)

// A size is a search that must find no error, and then must find each of its faults.
type size struct {
	switches string // for spin; the sizes that have the same ones share a verifier
	settings string
	faults   string
	large    bool // it takes up to a minute and 2 GB
}

func TestPlace(t *testing.T) {
	check(t, "place.pml", []size{
		{settings: "VARS=1 FIRST=1 SECOND=1 READER=1", faults: `NO_SECOND_LOOK HEAD_BEFORE_SETTLED HELD_IGNORES_SETTLED
			WRITES_OVER_A_WRITER SETTLED_BEFORE_COPY DRAFT_REUSED_EARLY SETTLED_BEFORE_STAMP
			DESK_STAMPED_LATE DRAFT_HAS_PLACES_STAMP`},
		{settings: "VARS=1 FIRST=1 SECOND=2 READER=1", faults: "BOX_FORGETS_A_WRITER DESK_GIVEN_BACK_EARLY"},
		{settings: "VARS=2 FIRST=2 READER=1", faults: "NO_CHECK_BEFORE_COPY"},
		{settings: "VARS=2 FIRST=1 SECOND=1 READER=1", faults: "LAST_SLOT_FIRST"},
		{settings: "VARS=1 FIRST=1 SECOND=2 POINTERS=1", faults: `BOX_LEAVES_THE_PLACE OVERTAKER_IS_UNTIDY
			OVERTAKEN_IS_UNTIDY LOOKS_BEFORE_SETTLING CLEARS_ONLY_ONCE`},
		{settings: "VARS=2 FIRST=1 SECOND=1 POINTERS=1"},

		{large: true, settings: "VARS=1 FIRST=2 SECOND=2 POINTERS=1"},
		{large: true, settings: "VARS=1 FIRST=1 SECOND=1 READER=1 POINTERS=1"},
		{large: true, settings: "VARS=1 FIRST=2 SECOND=2 READER=1"},
	})
}

func TestViews(t *testing.T) {
	const lists = "-DLISTS"
	check(t, "views.pml", []size{
		{settings: "VARS=1 FIRST=1 SECOND=1 VIEWS=1", faults: `VIEWS_BEFORE_HEADS TIME_BEFORE_SWAP CLOCK_UNCHECKED
			NO_EXACT_IS_WANTED NO_UNCLEAR_IS_WANTED EXACT_AFTER_SWAP SAVES_AFTER_SWAP NO_SECURING LOSER_KEEPS_SAVED`},
		{settings: "VARS=2 FIRST=1 SECOND=1 VIEWS=1", faults: "PENDING_UNNUMBERED SPOILER_FORGOTTEN"},
		{settings: "VARS=1 FIRST=2 VIEWS=1 SHORT=1", faults: `HANDS_TO_THE_PRESENT CLOSING_DROPS_ALL HANDS_ON_UNWANTED
			READS_NEWEST_SAVED`},
		{settings: "VARS=1 FIRST=2 VIEWS=1 SHORT=1 RESCUE=1", faults: "COUNTED_AFTER_INSTANT ANY_EXACT_SECURES"},
		{settings: "VARS=1 FIRST=1 VIEWS=1 SHORT=1 POSTS=1", faults: `ADVANCE_SKIPS_POSTED POSTED_SAVES_FOR_OPEN
			POSTED_STAMPED_EARLY POSTED_HANDS_TO_EARLY POSTED_TRUSTS_OWN_SWAP`},
		{settings: "VARS=1 FIRST=1 VIEWS=2"},
		{switches: lists, settings: "VARS=1 FIRST=2 VIEWS=1 SHORT=1 WATCHED=1", faults: `UNLINK_LEAVES_OLDER
			READER_PASSES_REMOVED CLOSED_INSTANT_KEEPS LINK_LEAVES_NEWER UNLINK_LEAVES_NEWER`},
		{switches: lists, settings: "VARS=1 FIRST=1 SECOND=2 VIEWS=1 POSTS=1 WATCHED=1", faults: "LINK_IGNORES_HEAD HEAD_BEFORE_HISTORY"},

		{large: true, settings: "VARS=1 FIRST=3 VIEWS=1 SHORT=2 WATCHED=1"},
		{large: true, settings: "VARS=1 FIRST=1 SECOND=1 VIEWS=1 POSTS=3"},
		{large: true, settings: "VARS=2 FIRST=1 SECOND=1 VIEWS=1 POSTS=1"},
		{large: true, settings: "VARS=1 FIRST=2 VIEWS=2"},
		{large: true, settings: "VARS=1 FIRST=1 SECOND=1 VIEWS=1 SHORT=1"},
		{large: true, switches: lists, settings: "VARS=1 FIRST=2 SECOND=1 VIEWS=1"},
		{large: true, switches: lists, settings: "VARS=1 FIRST=1 SECOND=1 VIEWS=1 SHORT=1 WATCHED=1"},
	})
}

// check searches a model at each size. Every fault that the model has must belong to one.
func check(t *testing.T, model string, sizes []size) {
	t.Parallel()
	text, err := os.ReadFile(model)
	if err != nil {
		t.Fatal(err)
	}
	source := string(text)
	unplanted := faultsOf(source)
	verifiers := map[string]verifier{}
	for _, s := range sizes {
		for setting := range strings.FieldsSeq(s.settings) {
			if name, _, _ := strings.Cut(setting, "="); !strings.Contains(source, `setting("`+name+`")`) {
				t.Fatalf("%s has no setting %s", model, name)
			}
		}
		if verifiers[s.switches] == "" {
			verifiers[s.switches] = compile(t, model, s.switches, "-Og") // -O1 takes three times as long over views.pml
		}
		v, name := verifiers[s.switches], strings.TrimSpace(s.switches+" "+s.settings)
		t.Run(name, func(t *testing.T) { s.wantNoError(t, v) })
		for fault := range strings.FieldsSeq(s.faults) {
			number, known := unplanted[fault]
			if !known {
				t.Fatalf("%s has no fault %s, or it is listed twice", model, fault)
			}
			delete(unplanted, fault)
			t.Run(fault, func(t *testing.T) {
				t.Parallel()
				wantError(t, v.search(t, "23", s.settings+" FAULT="+number))
			})
		}
	}
	if len(unplanted) > 0 {
		t.Errorf("no size has these faults: %v", unplanted)
	}
}

func (s size) wantNoError(t *testing.T, v verifier) {
	bits := "23"
	if s.large {
		if testing.Short() {
			t.Skip("a large size")
		}
		bits = "26"
	}
	t.Parallel()
	wantNoError(t, v.search(t, bits, s.settings))
}

var definition = regexp.MustCompile(`(?m)^#define (\w+) +(\d+)`)

// faultsOf returns the numbers that a model defines in the paragraph that declares FAULT.
func faultsOf(source string) map[string]string {
	_, rest, _ := strings.Cut(source, "local byte FAULT;")
	paragraph, _, _ := strings.Cut(rest, "\n\n")
	numbers := map[string]string{}
	for _, match := range definition.FindAllStringSubmatch(paragraph, -1) {
		numbers[match[1]] = match[2]
	}
	return numbers
}
