// Package startup makes a program start sooner. It has nothing to call: package main imports it.
//
// Before pepfleet has read its first protein, its libraries and the embedded broker have touched some 7 MB of heap.
// In pages of 4 kB, the faults for that are a quarter of a short command's time in a virtual machine. So this
// package has the start of the heap put in huge pages.
//
// Go initialises a package as soon as those that it imports are ready. To come before the libraries,
// this one must import nothing but the runtime and syscall.
package startup

import "runtime"

func init() {
	// Nothing reads a profile of the heap, and each sample would bring pages of the program's tables into memory.
	runtime.MemProfileRate = 0
	prepareHeap()
}
