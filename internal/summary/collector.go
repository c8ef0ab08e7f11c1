package summary

import (
	"context"
	"fmt"
	"maps"
	"strings"
	"sync"
	"time"
)

// These bound what a command remembers, since a worker runs for months.
const (
	maxWarnings  = 200
	maxTextBytes = 16 << 10
)

// Collector gathers the parts of a summary while a command runs. It is safe for concurrent use.
type Collector struct {
	// Inputs are the files that the command reads.
	Inputs Inputs

	started time.Time

	mu       sync.Mutex
	job      string
	counts   Counts
	warnings []string
	// omitted is the number of warnings beyond maxWarnings.
	omitted int
	notes   []string
	// textBytes includes the notes that are left out.
	textBytes int
	plugins   map[string]string
	adopted   *Summary
}

// NewCollector returns the collector of a command that starts now.
func NewCollector() *Collector {
	return &Collector{started: time.Now(), counts: Counts{}, plugins: map[string]string{}}
}

// SetJob notes the id of the job's record.
func (c *Collector) SetJob(id string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.job = id
}

// Job returns what SetJob was last given.
func (c *Collector) Job() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.job
}

// Describe adds to the text that tells people of the result. What would make that too long is left out.
func (c *Collector) Describe(note string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.textBytes += len(note)
	if c.textBytes <= maxTextBytes {
		c.notes = append(c.notes, note)
	}
}

// Count adds to the counts of the same names.
func (c *Collector) Count(counts Counts) {
	c.mu.Lock()
	defer c.mu.Unlock()
	for name, n := range counts {
		c.counts[name] += n
	}
}

// Warn notes a warning.
func (c *Collector) Warn(message string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.warnings) == maxWarnings {
		c.omitted++
		return
	}
	c.warnings = append(c.warnings, message)
}

// UsePlugin notes the version of a plugin.
func (c *Collector) UsePlugin(name, version string) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.plugins[name] = version
}

// Adopt makes the summary of a job that this command has waited for stand for the command's own.
func (c *Collector) Adopt(job *Summary) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.adopted = job
}

// Adopted returns what Adopt was given, or nil.
func (c *Collector) Adopted() *Summary {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.adopted
}

// Summary returns what has been gathered. It waits for the checksums that are under way, unless ctx ends.
// The caller adds the command's name, its versions and how it ended.
func (c *Collector) Summary(ctx context.Context) Summary {
	inputs := c.Inputs.await(ctx)
	c.mu.Lock()
	defer c.mu.Unlock()
	warnings := append([]string{}, c.warnings...)
	if c.omitted > 0 {
		warnings = append(warnings, fmt.Sprintf("%d more warnings are left out", c.omitted))
	}
	text := strings.Join(c.notes, "\n")
	if c.textBytes > maxTextBytes {
		text += "\nthe rest is left out"
	}
	return Summary{
		Version:  Version,
		Job:      c.job,
		Started:  c.started.UTC().Truncate(time.Millisecond),
		Seconds:  float64(time.Since(c.started).Milliseconds()) / 1000,
		Counts:   maps.Clone(c.counts),
		Text:     strings.TrimSpace(text),
		Warnings: warnings,
		Inputs:   inputs,
		Versions: Versions{Plugins: maps.Clone(c.plugins)},
	}
}
