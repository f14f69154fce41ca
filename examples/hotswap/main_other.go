//go:build !unix

package main

import "log"

func main() { log.Fatal("hotswap: this example needs mmap, which only Unix systems have") }
