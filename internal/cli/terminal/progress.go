package terminal

import (
	"cmp"
	"time"

	"github.com/schollz/progressbar/v3"

	"github.com/pepfleet/pepfleet/internal/report"
)

// progressDelay spares short jobs a bar that only flickers.
const progressDelay = 200 * time.Millisecond

// Progress returns a function that draws a bar up to total, or a spinner if total is 0, and a function that removes it.
// Beside the bar stands how many of unit have been made. Where nobody would see a bar or a record, update is nil.
func (t *Terminal) Progress(total int64, unit string) (update func(done, made int64), finish func()) {
	if t.Quiet || t.log != nil || !t.IsWatched() {
		return t.withFollower(total, nil), func() {}
	}
	began := time.Now()
	finished := false
	update = func(done, made int64) {
		t.mu.Lock()
		defer t.mu.Unlock()
		if finished || time.Since(began) < progressDelay {
			return
		}
		if t.bar == nil {
			t.bar = t.newBar(total)
		}
		t.bar.Describe(report.Counted(made, unit))
		// A full bar would stop drawing.
		if total > 0 {
			done = min(done, total-1)
		}
		_ = t.bar.Set64(done)
	}
	return t.withFollower(total, update), func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		t.clearBar()
		t.bar = nil
		finished = true
	}
}

func (t *Terminal) newBar(total int64) *progressbar.ProgressBar {
	const spinner = -1
	return progressbar.NewOptions64(cmp.Or(total, spinner),
		progressbar.OptionSetWriter(t.out),
		progressbar.OptionSetWidth(30),
		progressbar.OptionThrottle(progressDelay/2),
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionSetElapsedTime(false),
		progressbar.OptionShowDescriptionAtLineEnd(),
		progressbar.OptionSetSpinnerChangeInterval(0),
	)
}

// clearBar needs the caller to hold mu.
func (t *Terminal) clearBar() {
	if t.bar != nil {
		_ = t.bar.Clear()
	}
}
