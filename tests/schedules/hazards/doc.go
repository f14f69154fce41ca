// Package hazards searches the schedules of package hp.
package hazards
