// Package containers searches the schedules of the stack, the queue and the deques.
package containers
