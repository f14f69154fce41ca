// Package transactions searches the schedules of package mcas.
package transactions
