package cli

import (
	"fmt"
	"os"
	"runtime/pprof"
)

// profileVariable names a file for a CPU profile of the command. The benchmarks read serial shares from it.
const profileVariable = "PEPFLEET_CPU_PROFILE"

// startProfile does nothing unless the environment asks for a profile. One that cannot be written does not stop the command.
func startProfile(warn func(string)) (stop func()) {
	path := os.Getenv(profileVariable)
	if path == "" {
		return func() {}
	}
	warnOf := func(err error) {
		if err != nil {
			warn(fmt.Sprintf("%s: %v", profileVariable, err))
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
