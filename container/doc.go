// Package container groups the lock-free containers: deque, which is built on
// package lmcas, and stack, queue and wrrm, which are built on package hp.
package container
