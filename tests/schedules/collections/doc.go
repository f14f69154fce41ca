// Package collections searches the schedules of package collection.
package collections
