package plugin

import (
	"os"
	"syscall"
)

// processAttributes leaves it to the plugin to exit when its standard input ends.
func processAttributes() *syscall.SysProcAttr { return nil }

func killGroup(p *os.Process) { _ = p.Kill() }
