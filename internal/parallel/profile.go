package parallel

import (
	"context"
	"math/rand/v2"
	"runtime/pprof"
	"strconv"
)

// These are the labels that Do gives to the samples of a CPU profile.
const (
	// StageLabel names the sort of work.
	StageLabel = "stage"
	// PieceLabel differs from one call to the next, which shows whether a stage has enough pieces for many cores.
	PieceLabel = "piece"
)

// Do calls work on the caller's goroutine, and marks it as one piece of a stage. Use it only where as many pieces can run
// at once as there are cores, and where they hold no common lock. It takes under a microsecond.
// Goroutines that work starts are part of the same piece. Calls must not be nested, since the mark is gone after each.
func Do(stage string, work func()) {
	labels := pprof.Labels(StageLabel, stage, PieceLabel, strconv.FormatUint(rand.Uint64(), 36))
	pprof.Do(context.Background(), labels, func(context.Context) { work() })
}
