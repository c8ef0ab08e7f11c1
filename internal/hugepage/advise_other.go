//go:build !linux

package hugepage

const supported = false

func advise([]byte) {}

func makeZero(memory []byte) { clear(memory) }
