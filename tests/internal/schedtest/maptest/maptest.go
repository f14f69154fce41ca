//go:build lmcas_sched

// Package maptest searches the schedules of programs that use a map.
package maptest

import (
	"strconv"
	"strings"
	"testing"

	"github.com/lmcas/lmcas/tests/internal/linear"
	"github.com/lmcas/lmcas/tests/internal/objects/entries"
	"github.com/lmcas/lmcas/tests/internal/schedtest"
)

// Ops reads a program such as "0 2: Store 1; Load 0 | Rekey 2 3". The keys before the
// colon are there at the start, and a bar separates threads. Every value stored is
// different, and the first is 1.
func Ops(text string, after ...string) (ops schedtest.Ops[entries.Op]) {
	value := byte(0)
	parse := func(text string) entries.Op {
		fields := append(strings.Fields(text), "0", "0")
		key, _ := strconv.Atoi(fields[1])
		other, _ := strconv.Atoi(fields[2])
		value++
		return entries.Op{Method: fields[0], Key: key, Value: value, Other: other}
	}
	keys, threads, _ := strings.Cut(text, ":")
	for key := range strings.FieldsSeq(keys) {
		ops.Before = append(ops.Before, parse("Store "+key))
	}
	for thread := range strings.SplitSeq(threads, "|") {
		var list []entries.Op
		for op := range strings.SplitSeq(thread, ";") {
			list = append(list, parse(op))
		}
		ops.Threads = append(ops.Threads, list)
	}
	for _, op := range append(after, "Load 0", "Load 1", "Load 2", "Load 3") {
		ops.After = append(ops.After, parse(op))
	}
	return ops
}

// Explore searches and freezes each program. One with three threads gets a preemption less.
func Explore[S, O comparable](t *testing.T, object linear.Object[S, entries.Op, O], s schedtest.Setting, preemptions int, after []string, programs ...string) {
	for _, text := range programs {
		ops := Ops(text, after...)
		p, name := s.Apply(schedtest.Linearizable(object, ops, schedtest.NothingRetired)), strings.ReplaceAll(text, " |", ",")+" "+s.Name
		t.Run(name, func(t *testing.T) { schedtest.Explore(t, p, preemptions+2-len(ops.Threads)) })
		t.Run(name+", frozen", func(t *testing.T) { schedtest.Freeze(t, p) })
	}
}

// SearchAndFreeze explores the program that text names, on the restartable path, and freezes each of its threads.
func SearchAndFreeze[S, O comparable](t *testing.T, object linear.Object[S, entries.Op, O], text string, ops schedtest.Ops[entries.Op], preemptions int) {
	p := schedtest.WithSections.Apply(schedtest.Linearizable(object, ops, schedtest.NothingRetired))
	t.Run(strings.NewReplacer(" |", ",", "+", " and ").Replace(text), func(t *testing.T) {
		schedtest.Explore(t, p, preemptions)
		for victim := range ops.Threads {
			schedtest.FreezeThread(t, p, victim)
		}
	})
}
