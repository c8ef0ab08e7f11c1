package plugin

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unicode"
)

const (
	// floodBytes is how much a plugin may print during one call.
	floodBytes = 16 << 20
	keptBytes  = 32 << 10
	wordLines  = 12
)

var errFlooded = errors.New("it floods its output: over 16 MB in one call")

// transcript keeps the end of what a plugin writes to stderr.
type transcript struct {
	onFlood func()
	printed atomic.Int64
	flooded atomic.Bool

	mu   sync.Mutex
	tail []byte
}

func (t *transcript) newCall() { t.printed.Store(0) }

func (t *transcript) Write(p []byte) (int, error) {
	t.mu.Lock()
	if t.tail = append(t.tail, p...); len(t.tail) > 2*keptBytes {
		t.tail = slices.Delete(t.tail, 0, len(t.tail)-keptBytes)
	}
	t.mu.Unlock()
	return t.muted().Write(p)
}

// muted counts towards a flood, but keeps nothing.
func (t *transcript) muted() io.Writer { return (*meter)(t) }

type meter transcript

func (m *meter) Write(p []byte) (int, error) {
	if m.printed.Add(int64(len(p))) > floodBytes && !m.flooded.Swap(true) {
		m.onFlood()
	}
	return len(p), nil
}

// lastWords returns the last lines or, after a Go panic, those up to where it began.
func (t *transcript) lastWords() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	lines := strings.FieldsFunc(string(t.tail), func(c rune) bool { return c == '\n' || c == '\r' })
	if i := slices.IndexFunc(lines, func(line string) bool {
		return strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ")
	}); i >= 0 && slices.ContainsFunc(lines[i:], func(line string) bool { return strings.HasPrefix(line, "goroutine ") }) {
		lines = lines[:min(len(lines), i+wordLines/2)]
	}
	var words []string
	for _, line := range lines[max(0, len(lines)-wordLines):] {
		words = append(words, printable(fmt.Sprintf("    %.200s", line)))
	}
	return strings.Join(words, "\n")
}

// printable keeps a plugin's text from steering the terminal.
func printable(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsControl(c) {
			return ' '
		}
		return c
	}, text)
}
