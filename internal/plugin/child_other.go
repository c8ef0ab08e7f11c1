//go:build !linux

package plugin

import "os"

// tieGroup does nothing here, so a plugin's children outlive a host that gets SIGKILL.
func tieGroup(*os.Process) (untie func()) { return func() {} }
