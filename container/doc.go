// Package container groups the lock-free containers: deque, stack, queue, hashmap,
// ordered, skiplist and wrrm. docs/containers.md compares them.
//
// They take no part in transactions: a Pop in a body of package mcas that runs again
// loses an item. Package mcas/collection has containers that do, and a hashmap.Map's
// Collection method returns it as one of those.
package container
