// Package objects has a package for each family of the library's types. They pair each
// type with its sequential model, for the schedule explorer and for histories on real
// threads alike. They are apart so that a search compiles only what it runs.
package objects
