package plugin

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"unicode"
)

const (
	// floodBytes is how much a plugin may print during one call.
	floodBytes = 16 << 20
	// tailBytes is the least that is kept of its stderr, and tailLines the most that an error shows.
	tailBytes = 32 << 10
	tailLines = 12
)

var errFlooded = errors.New("it floods its output: over 16 MB in one call")

// outputLimit is a writer that only counts, and calls onFlood once the count passes floodBytes.
type outputLimit struct {
	onFlood func()
	count   atomic.Int64 // bytes in the present call
	flooded atomic.Bool
}

func (l *outputLimit) Write(p []byte) (int, error) {
	if l.count.Add(int64(len(p))) > floodBytes && !l.flooded.Swap(true) {
		l.onFlood()
	}
	return len(p), nil
}

// stderrTail is a writer that keeps the end of what it is given.
type stderrTail struct {
	mu   sync.Mutex
	text []byte
}

func (t *stderrTail) Write(p []byte) (int, error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, p...)
	if len(t.text) > 2*tailBytes {
		t.text = slices.Delete(t.text, 0, len(t.text)-tailBytes)
	}
	return len(p), nil
}

// lastLines returns the last lines, indented and printable. After a Go panic it
// returns those around the panic's message, rather than the end of the stack trace.
func (t *stderrTail) lastLines() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	lines := strings.FieldsFunc(string(t.text), func(c rune) bool { return c == '\n' || c == '\r' })
	if i := slices.IndexFunc(lines, beginsPanic); i >= 0 && slices.ContainsFunc(lines[i:], beginsStack) {
		lines = lines[:min(len(lines), i+tailLines/2)]
	}
	lines = lines[max(0, len(lines)-tailLines):]
	for i, line := range lines {
		lines[i] = printable(fmt.Sprintf("    %.200s", line))
	}
	return strings.Join(lines, "\n")
}

func beginsPanic(line string) bool {
	return strings.HasPrefix(line, "panic: ") || strings.HasPrefix(line, "fatal error: ")
}

func beginsStack(line string) bool { return strings.HasPrefix(line, "goroutine ") }

// printable replaces control characters, with which a plugin's text could take over the terminal.
func printable(text string) string {
	return strings.Map(func(c rune) rune {
		if unicode.IsControl(c) {
			return ' '
		}
		return c
	}, text)
}
