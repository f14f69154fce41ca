// Package kernel runs the restartable path on real threads, far more than there are
// cores, in child processes that the kernel and the C library treat in every way that
// the path must survive. With -tags lmcas_cgo the children use cgo.
package kernel
