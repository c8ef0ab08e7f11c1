package cli

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/pepfleet/pepfleet/internal/report"
)

// progressDelay spares short jobs a bar that only flickers.
const progressDelay = 200 * time.Millisecond

// talk is all that goes to stderr. It is safe for concurrent use.
type talk struct {
	out   *os.File
	quiet bool
	// log is nil unless a structured log was asked for.
	log *slog.Logger

	mu  sync.Mutex
	bar *progressbar.ProgressBar
}

func isTerminal(f *os.File) bool { return term.IsTerminal(int(f.Fd())) }

// say writes a line, or a record of the structured log, where the level stands for the prefix.
func (t *talk) say(level slog.Level, prefix, message string) {
	if t.log != nil {
		t.log.Log(context.Background(), level, message)
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.bar != nil {
		_ = t.bar.Clear()
	}
	_, _ = fmt.Fprintln(t.out, prefix+withoutPasswords(message))
}

func (t *talk) printf(format string, args ...any) {
	t.say(slog.LevelInfo, "", fmt.Sprintf(format, args...))
}

// notef prints what -q silences.
func (t *talk) notef(format string, args ...any) {
	if !t.quiet {
		t.printf(format, args...)
	}
}

func (t *talk) warn(message string) { t.say(slog.LevelWarn, "warning: ", message) }

// progress returns a function that draws a bar up to total, or a spinner if
// that is 0, and one that removes it. Both do nothing except on a terminal.
func (t *talk) progress(total int64, unit string) (update func(done, made int64), finish func()) {
	if t.quiet || t.log != nil || !isTerminal(t.out) {
		return nil, func() {}
	}
	if total == 0 {
		total = -1
	}
	began, finished := time.Now(), false
	update = func(done, made int64) {
		t.mu.Lock()
		defer t.mu.Unlock()
		if finished || time.Since(began) < progressDelay {
			return
		}
		if t.bar == nil {
			t.bar = progressbar.NewOptions64(total, progressbar.OptionSetWriter(t.out), progressbar.OptionSetWidth(30),
				progressbar.OptionThrottle(progressDelay/2), progressbar.OptionSetPredictTime(false),
				progressbar.OptionSetElapsedTime(false), progressbar.OptionShowDescriptionAtLineEnd(),
				progressbar.OptionSetSpinnerChangeInterval(0))
		}
		t.bar.Describe(report.Counted(made, unit))
		if total > 0 {
			done = min(done, total-1) // a full bar would stop drawing
		}
		_ = t.bar.Set64(done)
	}
	return update, func() {
		t.mu.Lock()
		defer t.mu.Unlock()
		if t.bar != nil {
			_ = t.bar.Clear()
		}
		t.bar, finished = nil, true
	}
}

// writtenTo ends a summary, and is empty for standard output.
func writtenTo(output string) string {
	if output == "" || output == "-" {
		return ""
	}
	return ", written to " + output
}
