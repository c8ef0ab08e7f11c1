//go:build unix && !linux

package plugin

import "syscall"

// lifeTie leaves it to the plugin to exit when its standard input ends.
func lifeTie() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setpgid: true} }
