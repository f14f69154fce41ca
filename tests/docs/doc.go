// Package docs checks the README and the pages under docs: their Go compiles, and
// their links lead somewhere.
package docs
