// Package style checks the rules for reading the source that no linter has.
package style
