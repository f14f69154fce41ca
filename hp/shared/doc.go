// Package shared is hazard pointers among processes. It tells them when no process is
// using a shared resource any more, though any of them may be killed at any step.
//
// An id is the user's name for a resource, such as its offset in a mapped file; 0 names
// none. A reader gets one from [Holder.Protect], and may use it until it protects
// another or releases the holder. A writer first makes the id unreachable, and then
// calls [Domain.Retire], once. Any process's [Domain.Reclaim] then frees it: never
// twice, and never while it is protected. Nothing is freed but by Reclaim.
//
// # When a process dies
//
// Its hazards stop counting, its holders become free, and what it retired is still
// freed. It can lose one id for each call that it was inside: an id that it had made
// unreachable but not finished retiring, or the one that it was just passing to free.
// That id is forgotten before free starts, so however far free had got, nobody calls it again.
//
// A process that is only stopped blocks nobody, but holds back the ids that it protects
// and those that it has chosen: for each Reclaim that it is in, up to an eighth of
// Config.Retired, rounded up. That may be every id that is retired.
//
// # The file
//
// The domain is a mapped file, on a local file system that has hard links. It belongs on
// tmpfs, and must not outlive a boot. It works on Linux 3.15 and later. All members must
// run on one kernel, and in one sandbox if that has its own locks, as gVisor does. A member that
// has been checkpointed counts as dead.
//
// Whoever can write the file must be trusted. Only its owner can read a new one, and its group
// if the umask lets that write.
//
// The file may be removed or renamed once all members have joined, but no other may take its
// path. Once they have seen one there, Acquire, Retire and Reclaim return an error that is
// [io/fs.ErrNotExist]; each makes a system call to find out, which takes microseconds. A process
// that cannot follow the path any more, as after a chroot, does not notice.
//
// Those calls and Open also name the damage that they find. Damage to any one word of the file
// frees no id that a holder protects, but a retired id that is changed is passed to free as it is.
// That rests on copies, which holders of the first release with this package do not keep.
// A file that is cut short under a holder or a call kills the process with SIGBUS.
package shared
