package plugin

import (
	"os"
	"syscall"
)

// lifeTie leaves it to the plugin to exit when its standard input ends.
func lifeTie() *syscall.SysProcAttr { return nil }

func killGroup(p *os.Process) { _ = p.Kill() }
