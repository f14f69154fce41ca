// Package tree is the B+tree behind ordered.Map and collection.OrderedMap.
//
// # The parts
//
//   - Root: the variable that leads to everything else. It changes only when the tree
//     gets its first key, is cleared, or has its count striped.
//   - Generation: the tree from a first key until a Clear.
//   - Leaf: a variable that holds the entries between two bounds, in order, and those
//     bounds. A dead one holds nothing, and covers nothing.
//   - Slot: a leaf's room for one entry, or for a pointer to a large one.
//   - Branch: a variable that holds children, and the bounds between them. The top one is
//     the same variable for all of a generation.
//   - Target: what a search is for: a key, the gap on one side of it, or an end.
//   - Hint: a leaf that is probably the right one. Its row is the leaves of its branch.
//   - Spot: where a call has found a target. A visit also has a copy of the leaf.
//   - Cursor: a visit that moves through a span of keys.
//   - Path: the branches from the top to a leaf, as a run has read them.
//   - Stripe: a variable that holds part of the count of keys, as in package table.
//   - Direct call: one of ordered's. It tries a shortcut with no log, and otherwise is a
//     transaction of its own.
//   - Logged call: one of collection's, which is part of a transaction or a view.
//
// # Finding a key
//
// A split or a merge writes all the nodes that it changes at one instant, so there is no
// such thing as half of one. At any instant just one live leaf covers a target, and a leaf
// that does is the right one, however the caller came by it. Branches are thus only hints,
// which stay out of logs and commits. A call whose hint fails reads the path, which cannot.
// The root is in every log and commit, so that nothing outlives a Clear.
//
// A leaf also stands for the gaps between its keys. So a run that has read a range has
// read every leaf into which a key of that range could go.
//
// # Splitting and merging
//
// Whoever fills a leaf, or leaves it sparse, tidies it after its own commit, in another
// transaction. So writers of different leaves do not meet in a branch. A run splits in its
// own log only a leaf that is still full, and merges only empty ones that are in its way.
//
// # The user's compare
//
// It sees only keys whose copies have been checked. A call has made all its comparisons
// before it changes an entry. The tree's shape depends on positions alone, and nothing is
// tried again because of an answer, so an inconsistent compare cannot damage it. It could
// lead a cursor in a circle, which the cursor notices.
package tree
