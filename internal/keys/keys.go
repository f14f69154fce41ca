// Package keys hashes the keys of the hash tables.
package keys

import "hash/maphash"

var seed = maphash.MakeSeed()
