// Package values compares values of any type, for the maps' CompareAndSwap and CompareAndDelete.
package values

import "fmt"

// Equal is ==. If that panics, so does Equal, in the name of the package given.
func Equal[V any](packageName string, a, b V) bool {
	defer func() {
		if cause := recover(); cause != nil {
			panic(fmt.Sprintf("%s: the values must be comparable: %v", packageName, cause))
		}
	}()
	return any(a) == any(b)
}
