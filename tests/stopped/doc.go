// Package stopped shows that the ordinary build is lock-free. It stops a real
// thread of a child process at each machine instruction of an operation in turn,
// has other threads work on the same words or variables, lets it go on, and checks
// the totals. It stops the readers of package hp likewise, while a writer replaces what they read.
//
// It needs linux/amd64 and ptrace, and skips without them
// unless LMCAS_NO_SKIP is set.
package stopped
