// Package objects pairs each of the library's types with its sequential model,
// for the schedule explorer and for histories on real threads alike.
package objects

import "math/rand/v2"

func letter(r *rand.Rand) byte { return 'a' + byte(r.IntN(26)) }
