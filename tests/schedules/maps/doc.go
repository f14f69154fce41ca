// Package maps searches the schedules of the maps under container.
package maps
