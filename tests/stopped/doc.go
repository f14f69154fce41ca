// Package stopped shows that the ordinary build is lock-free. It stops a real
// thread of a child process at each machine instruction of an operation in turn,
// has other threads work on the same words, lets it go on, and checks the totals.
//
// It needs linux/amd64 and ptrace, and skips without them
// unless LMCAS_NO_SKIP is set.
package stopped
