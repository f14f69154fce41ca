// Package engine searches the schedules of package lmcas.
package engine
