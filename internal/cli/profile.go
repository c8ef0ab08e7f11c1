package cli

import (
	"fmt"
	"os"
	"runtime/pprof"

	"github.com/pepfleet/pepfleet/internal/parallel"
)

// startProfile does nothing unless the environment asks for a profile. One that cannot be written does not stop the command.
func startProfile(warn func(string)) (stop func()) {
	path := os.Getenv(parallel.ProfileVariable)
	if path == "" {
		return func() {}
	}
	warnOf := func(err error) {
		if err != nil {
			warn(fmt.Sprintf("%s: %v", parallel.ProfileVariable, err))
		}
	}
	file, err := os.Create(path)
	if err != nil {
		warnOf(err)
		return func() {}
	}
	warnOf(pprof.StartCPUProfile(file))
	return func() {
		pprof.StopCPUProfile()
		warnOf(file.Close())
	}
}
