// Package panics keeps a fault in one task from ending a worker, which can only recover on the task's own goroutine.
package panics

import (
	"fmt"
	"runtime/debug"
)

// Contain turns the panic of the goroutine that defers it into an error.
func Contain(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("panic: %v\n%s", r, debug.Stack())
	}
}
