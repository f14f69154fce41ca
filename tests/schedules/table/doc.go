// Package table searches the schedules of the hash table, through both of its faces.
package table
