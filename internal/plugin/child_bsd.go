//go:build unix && !linux

package plugin

import "syscall"

// processAttributes leaves it to the plugin to exit when its standard input ends.
func processAttributes() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
