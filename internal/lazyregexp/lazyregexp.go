// Package lazyregexp compiles a regular expression when it is first used.
// One that a package compiles as it is loaded would delay every command, including those that never use it.
package lazyregexp

import (
	"regexp"
	"sync"
)

// New returns a function that gives the compiled pattern. That function panics if the pattern is not valid.
func New(pattern string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(pattern) })
}
