package lmcas

import "github.com/lmcas/lmcas/internal/hook"

// An outcome is how far the fast path got.
type outcome = hook.Outcome

const (
	differed  = hook.Differed + iota // a word did not hold its old value, and nothing was written
	swapped                          // the operation is complete
	declined                         // nothing was done
	rested                           // nothing was done, and it is time to try sections again
	filled                           // the assembly has filled the group, which Go must prepare
	restarted                        // the kernel ended the section
	met                              // plus the number of words marked: another thread is involved
)

func outcomeOf(success bool) outcome {
	if success {
		return swapped
	}
	return differed
}
