package terminal

import (
	"cmp"
	"log/slog"
	"os"
	"regexp"
	"strings"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
)

// UseLog turns all messages into log records, if a format or a level is given. Call it before anything else runs.
func (t *Terminal) UseLog(format, level string) error {
	if format == "" && level == "" {
		return nil
	}
	least := t.defaultLevel()
	if level != "" && least.UnmarshalText([]byte(level)) != nil {
		return usage.Errorf("--log-level %q: expected debug, info, warn or error", level)
	}
	switch format {
	case "", "text":
		t.log = slog.New(slog.NewTextHandler(t.out, logOptions(least)))
	case "json":
		t.log = slog.New(slog.NewJSONHandler(t.out, logOptions(least)))
	default:
		return usage.Errorf("--log-format %q: expected text or json", format)
	}
	return nil
}

// ToLog returns a terminal whose messages all go to a log, for a command that runs inside a worker.
func ToLog(log *slog.Logger) *Terminal {
	t := New(os.Stderr)
	t.log = log
	return t
}

// JobLog returns the log that the user asked for, or nil.
func (t *Terminal) JobLog() *slog.Logger { return t.log }

// ServiceLog is for the commands that keep running, which always have a log.
func (t *Terminal) ServiceLog() *slog.Logger {
	return cmp.Or(t.log, slog.New(slog.NewTextHandler(t.out, logOptions(t.defaultLevel()))))
}

func (t *Terminal) defaultLevel() slog.Level {
	if t.Quiet {
		return slog.LevelWarn
	}
	return slog.LevelInfo
}

func logOptions(least slog.Level) *slog.HandlerOptions {
	return &slog.HandlerOptions{Level: least, ReplaceAttr: hidePasswords}
}

func hidePasswords(_ []string, attr slog.Attr) slog.Attr {
	switch value := attr.Value.Any().(type) {
	case string:
		return slog.String(attr.Key, WithoutPasswords(value))
	case error:
		return slog.String(attr.Key, WithoutPasswords(value.Error()))
	}
	return attr
}

// WithoutPasswords removes the user and password of every URL in a text. It is the last guard for a URL that was given in the wrong place.
func WithoutPasswords(text string) string {
	if !strings.Contains(text, "://") || !strings.Contains(text, "@") {
		return text
	}
	return regexp.MustCompile(`://[^\s/]*@`).ReplaceAllString(text, "://")
}
