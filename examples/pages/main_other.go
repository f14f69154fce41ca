//go:build !linux

package main

import "log"

func main() { log.Fatal("pages: this example needs package hp/shared, which works only on Linux") }
