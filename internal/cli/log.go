package cli

import (
	"cmp"
	"log/slog"
	"regexp"
	"strings"
)

// structure turns all talk into log records, if a format or a level is given. Call it before anything runs.
func (t *talk) structure(format, level string) error {
	if format == "" && level == "" {
		return nil
	}
	least := t.defaultLevel()
	if level != "" && least.UnmarshalText([]byte(level)) != nil {
		return usagef("--log-level %q: expected debug, info, warn or error", level)
	}
	switch cmp.Or(format, "text") {
	case "text":
		t.log = slog.New(slog.NewTextHandler(t.out, logOptions(least)))
	case "json":
		t.log = slog.New(slog.NewJSONHandler(t.out, logOptions(least)))
	default:
		return usagef("--log-format %q: expected text or json", format)
	}
	return nil
}

func (t *talk) defaultLevel() slog.Level {
	if t.quiet {
		return slog.LevelWarn
	}
	return slog.LevelInfo
}

// logger is for the commands that keep running, which always have a log.
func (t *talk) logger() *slog.Logger {
	return cmp.Or(t.log, slog.New(slog.NewTextHandler(t.out, logOptions(t.defaultLevel()))))
}

func logOptions(least slog.Level) *slog.HandlerOptions {
	return &slog.HandlerOptions{Level: least, ReplaceAttr: func(_ []string, attr slog.Attr) slog.Attr {
		switch value := attr.Value.Any().(type) {
		case string:
			return slog.String(attr.Key, withoutPasswords(value))
		case error:
			return slog.String(attr.Key, withoutPasswords(value.Error()))
		}
		return attr
	}}
}

// withoutPasswords is the last guard before stderr, for a URL that was given in the wrong place.
func withoutPasswords(text string) string {
	if !strings.Contains(text, "://") || !strings.Contains(text, "@") {
		return text
	}
	return regexp.MustCompile(`://[^\s/]*@`).ReplaceAllString(text, "://")
}
