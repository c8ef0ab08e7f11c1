//go:build !unix

package output

import "os"

// hold has nothing to do, since Windows does not remove a file that is open.
func hold(*os.File) (release func()) { return func() {} }

func removeUnlessHeld(path string) { _ = os.Remove(path) }
