//go:build !linux

package plugin

import "os"

// killGroupWithHost does nothing here, so a plugin's children outlive a host that gets SIGKILL.
func killGroupWithHost(*os.Process) (release func()) { return func() {} }
