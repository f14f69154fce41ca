//go:build lmcas_sched

// Package probe lets the schedule search see the engine's private state.
// Package lmcas sets it when it starts.
package probe

// Groups counts the groups that exist, and those of them that are retired. No
// operation may be running.
var Groups func() (total, retired int)

// GiveGroups gives each of the first n processors a group, as its first operation would.
var GiveGroups func(n int)
