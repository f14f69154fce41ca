// Package install follows the README as a new user would, outside the checkout:
//
//	go test -tags lmcas_tools ./tests/install
package install
