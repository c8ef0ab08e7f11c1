package terminal

import (
	"context"
	"log/slog"
	"maps"
	"slices"

	"github.com/pepfleet/pepfleet/internal/summary"
)

// Report tells of a result in a note, and adds the note and the counts that it gives to the command's summary.
// In a structured log, each count is a field.
func (t *Terminal) Report(note string, counts summary.Counts) {
	t.Summary.Count(counts)
	t.Summary.Describe(WithoutPasswords(note))
	if t.log == nil || t.Quiet {
		t.Notef("%s", note)
		return
	}
	var fields []slog.Attr
	for _, name := range slices.Sorted(maps.Keys(counts)) {
		fields = append(fields, slog.Int64(name, counts[name]))
	}
	t.log.LogAttrs(context.Background(), slog.LevelInfo, "summary", append(fields, slog.String("text", note))...)
}

// OnSummary has Conclude call a function. Only the goroutine that runs the command may call it.
func (t *Terminal) OnSummary(take func(summary.Summary)) { t.onSummary = append(t.onSummary, take) }

// WantsSummary reports whether OnSummary has been called.
func (t *Terminal) WantsSummary() bool { return len(t.onSummary) > 0 }

// Conclude passes the summary of a command that has ended to those who have asked for it.
func (t *Terminal) Conclude(result summary.Summary) {
	for _, take := range t.onSummary {
		take(result)
	}
}
