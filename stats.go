package lmcas

import (
	"github.com/lmcas/lmcas/internal/kernel"
	"github.com/lmcas/lmcas/internal/race"
)

// Stats describes the whole program's multi-word operations.
type Stats struct {
	// Restartable reports that operations are taking the restartable path. That
	// begins some milliseconds after a program's first few hundred of them.
	Restartable bool

	Helps    uint64 // operations that another thread helped
	Restarts uint64 // restartable sections that the kernel ended
}

// ReadStats returns the counts so far.
func ReadStats() Stats {
	race.Disable()
	defer race.Enable()
	return Stats{Restartable: kernel.Sections() == kernel.On, Helps: helps.Load(), Restarts: restarts.Load()}
}
