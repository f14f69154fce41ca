//go:build !mips && !mipsle && (!arm || arm.7)

package shared

// atomicsTakeALock is true where Go's runtime makes 64-bit atomics out of a lock in the
// process's own memory. Two processes can then both win one swap.
const atomicsTakeALock = false
