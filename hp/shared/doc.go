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
// and those that its Reclaim has chosen: at most an eighth of the capacity, rounded up.
//
// # The file
//
// The domain is a mapped file, on a local file system that has hard links. It works on
// Linux 3.15 and later. Whoever can write it must be trusted, and it must not be cut
// short or replaced while it is open. A process that is killed while creating it may
// leave a file beside it whose name ends in ".new", which can be removed.
package shared
