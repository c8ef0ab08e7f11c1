package parallel

import (
	"math"
	"runtime"
	"runtime/debug"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// Memory returns the bytes that this process may use: the least of the machine's memory,
// the limit of its cgroup (version 1 or 2, as containers and Slurm set it) and GOMEMLIMIT.
func Memory() int64 { return min(systemMemory(), debug.SetMemoryLimit(-1)) }

// systemMemory is looked up once, since that takes several files to be read.
var systemMemory = sync.OnceValue(func() int64 { return leastLimit(memlimit.FromSystem, memlimit.FromCgroup) })

// unknownMemory is assumed of a system that tells nothing.
const unknownMemory = 4 << 30

// leastLimit passes over a provider that fails, as that of cgroups does where there is no limit.
func leastLimit(providers ...memlimit.Provider) int64 {
	least := uint64(math.MaxInt64)
	for _, provider := range providers {
		if limit, err := provider(); err == nil && limit > 0 {
			least = min(least, limit)
		}
	}
	if least == math.MaxInt64 {
		return unknownMemory
	}
	return int64(least)
}

// Width returns how many pieces should be under way at once, if each holds so many bytes.
// That is one for each core, as far as an eighth of the Memory allows, and at least one.
func Width(bytesEach int) int {
	fitting := Memory() / 8 / int64(max(1, bytesEach))
	return int(max(1, min(int64(runtime.GOMAXPROCS(0)), fitting)))
}
