package testutil

import "golang.org/x/sys/unix"

// FilterCommand is Filter, on all threads, for those uses of a call whose first
// argument is command.
func FilterCommand(call, command, verdict uint32) error {
	const number, firstArgument = 0, 16 // offsets in a struct seccomp_data
	const load, unlessEqual, decide = unix.BPF_LD | unix.BPF_W | unix.BPF_ABS, unix.BPF_JMP | unix.BPF_JEQ | unix.BPF_K, unix.BPF_RET | unix.BPF_K
	return install([]unix.SockFilter{
		{Code: load, K: number},
		{Code: unlessEqual, K: call, Jf: 3},
		{Code: load, K: firstArgument},
		{Code: unlessEqual, K: command, Jf: 1},
		{Code: decide, K: verdict},
		{Code: decide, K: allow},
	}, true)
}
