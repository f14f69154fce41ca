package soak

import (
	_ "unsafe" // the build that ships has no way in for tests

	"github.com/lmcas/lmcas/internal/atom"
	"github.com/lmcas/lmcas/internal/hazard"
)

//go:linkname groupCount github.com/lmcas/lmcas.groupCount
var groupCount atom.Int64

//go:linkname retiredGroups github.com/lmcas/lmcas.retired
var retiredGroups hazard.List[*struct{}]
