// Package tree searches the schedules of the B+tree, through both of its faces.
package tree
