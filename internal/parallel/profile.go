package parallel

import (
	"context"
	"math/rand/v2"
	"os"
	"runtime/pprof"
	"strconv"
	"sync"
)

// ProfileVariable is the environment variable that names a file for a CPU profile of the command.
const ProfileVariable = "PEPFLEET_CPU_PROFILE"

var isProfiling = sync.OnceValue(func() bool { return os.Getenv(ProfileVariable) != "" })

// These are the labels that Do gives to the samples of a CPU profile.
const (
	// StageLabel names the sort of work.
	StageLabel = "stage"
	// PieceLabel differs from one call to the next, which shows whether a stage has enough pieces for many cores.
	PieceLabel = "piece"
)

// Do calls work on the caller's goroutine, and marks it as one piece of a stage. Use it only where as many pieces can run
// at once as there are cores, and where they hold no common lock. Without a profile it costs nothing.
// Goroutines that work starts are part of the same piece. Calls must not be nested, since the mark is gone after each.
func Do(stage string, work func()) {
	if !isProfiling() {
		work()
		return
	}
	labels := pprof.Labels(StageLabel, stage, PieceLabel, strconv.FormatUint(rand.Uint64(), 36))
	pprof.Do(context.Background(), labels, func(context.Context) { work() })
}
