//go:build mips || mipsle

package shared

const atomicsTakeALock = true
