// Package terminal writes all that goes to standard error: notes, warnings, errors, progress and logs.
package terminal

import (
	"context"
	"fmt"
	"log/slog"
	"os"
	"sync"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"

	"github.com/pepfleet/pepfleet/internal/summary"
)

// Terminal is a command's standard error. It is safe for concurrent use.
type Terminal struct {
	// Quiet silences notes and progress.
	Quiet bool
	// Summary gathers what the command tells other programs of itself.
	Summary *summary.Collector

	out *os.File
	// log is nil unless a structured log was asked for.
	log *slog.Logger

	// atEnd has what Close calls.
	atEnd []func()
	// onSummary has what Conclude calls.
	onSummary []func(summary.Summary)

	mu  sync.Mutex
	bar *progressbar.ProgressBar
	// follower is nil unless the command's job has a record. hasWholeProgress says that Progress reports to it.
	follower         Follower
	hasWholeProgress bool
}

// New returns a Terminal that writes to out.
func New(out *os.File) *Terminal { return &Terminal{out: out, Summary: summary.NewCollector()} }

// Is reports whether a file is a terminal, and not a pipe or a file on disk.
func Is(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

// IsWatched reports whether the messages go to a terminal, where a person reads them as they come.
func (t *Terminal) IsWatched() bool { return Is(t.out) }

// Printf writes a line, even with -q.
func (t *Terminal) Printf(format string, args ...any) {
	t.write(slog.LevelInfo, "", fmt.Sprintf(format, args...))
}

// Notef writes a line that -q silences.
func (t *Terminal) Notef(format string, args ...any) {
	if !t.Quiet {
		t.Printf(format, args...)
	}
}

// Warn writes a warning, and keeps it for the summary.
func (t *Terminal) Warn(message string) {
	t.Summary.Warn(WithoutPasswords(message))
	t.write(slog.LevelWarn, "warning: ", message)
}

// WarnAll writes each of some warnings.
func (t *Terminal) WarnAll(messages []string) {
	for _, message := range messages {
		t.Warn(message)
	}
}

// Error writes the error that ends a command.
func (t *Terminal) Error(prefix string, err error) { t.write(slog.LevelError, prefix, err.Error()) }

// AtEnd puts off a slow clean-up until Close, so that neither its wait nor its warnings come before the command's error.
// Only the goroutine that runs the command may call it.
func (t *Terminal) AtEnd(cleanUp func()) { t.atEnd = append(t.atEnd, cleanUp) }

// Close runs what AtEnd was given. Call it after the command's last message.
func (t *Terminal) Close() {
	for _, cleanUp := range t.atEnd {
		cleanUp()
	}
}

// write makes a line, or a record of the structured log, where the level takes the place of the prefix.
func (t *Terminal) write(level slog.Level, prefix, message string) {
	if t.log != nil {
		t.log.Log(context.Background(), level, message)
		return
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	t.clearBar()
	_, _ = fmt.Fprintln(t.out, prefix+WithoutPasswords(message))
}

// WrittenTo returns the end of a summary's first line, which is empty for standard output.
func WrittenTo(output string) string {
	if output == "" || output == "-" {
		return ""
	}
	return ", written to " + output
}
