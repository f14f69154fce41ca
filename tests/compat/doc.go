// Package compat is a program written against each release: it uses every exported
// name that the release had, and nothing else. Add a file for a new release; never
// change an old one to make it pass.
package compat
