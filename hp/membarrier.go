package hp

// Commands of membarrier(2), from Linux 4.14 on.
const (
	// issueBarrier returns once every running thread of the process has executed
	// a full fence: MEMBARRIER_CMD_PRIVATE_EXPEDITED.
	issueBarrier = 1 << 3

	// registerBarrier must come first: MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED.
	registerBarrier = 1 << 4
)
