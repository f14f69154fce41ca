// Package table is the hash table behind hashmap.Map and collection.Map. It grows and
// shrinks by linear hashing (Litwin, 1980), a few buckets at a time.
//
// # The parts
//
//   - Root: the variable that leads to everything else. It changes only when the table
//     gets its first key, is cleared, or has its count striped.
//   - Generation: the table from a first key until a Clear.
//   - Bucket: a variable that holds the entries whose hashes end in some bits. Its
//     depth is how many bits. A dead one holds nothing, and has no depth.
//   - Slot: a bucket's room for one entry, or for a pointer to a large one. Its tag is a
//     byte of the hash.
//   - Link: an entry that is in no slot. A bucket's chain of links never changes.
//   - Shape: the variable that says how many buckets there are, and where.
//   - Segment: buckets that were allocated together.
//   - Stripe: a variable that holds part of the count of keys.
//   - Direct call: one of hashmap's, which commits with no log.
//   - Logged call: one of collection's, which is part of a transaction or a view.
//
// # Finding a key
//
// A split or a merge writes its two buckets and the shape at one instant. So at any instant
// just one live bucket covers a hash, and a bucket that has the expected depth is the right
// one, however the caller came by it. The shape is thus only a hint, which stays out of
// logs and commits. The root is in all of them, so that nothing outlives a Clear.
//
// # Resizing
//
// Whoever adds or removes a key now and then compares the count with the shape, after its
// own commit, and mends the difference in transactions of their own. Only a transaction
// that itself changes the size by much resizes in its own log.
//
// # Shortcuts
//
// direct.go and logged.go are the general paths, which copy a whole bucket. lookup.go and
// write.go are their shortcuts, which read it where it lies. Those need the root, the shape
// and the bucket to be in place, and only a write moves one out of a box. So tidying, and a
// transaction that has filled the table, rewrite those that would otherwise stay there.
//
// # Conflicts
//
// Keys that share a bucket would conflict. So a call that has lost on a bucket spreads it:
// each entry gets a variable of its own, and to replace a value then only reads the
// bucket. The table is from then on crowded, and keeps enough buckets and stripes that
// adding and removing different keys seldom conflict either. A call that has lost many
// times spreads every bucket that it comes to; but in a loop, only if it has defeated itself.
//
// # Iterating
//
// A loop goes through the hashes, not through the buckets, so that resizing can neither
// hide a key from it nor show it one twice.
//
// So all generations of a table have one seed. A run that clears the table and fills it again
// may replace any generation, since it reads nothing. Nobody sees the table empty then, and a
// direct loop has to go on.
package table
