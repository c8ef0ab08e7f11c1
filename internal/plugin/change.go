package plugin

import (
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// changeCheckInterval is how often AwaitChange looks at the plugins' files.
const changeCheckInterval = 500 * time.Millisecond

// fileStates describes the plugins' files, by path.
type fileStates map[string]os.FileInfo

// fileState returns nil for a file that is missing.
func fileState(path string) os.FileInfo {
	info, _ := os.Stat(path)
	return info
}

func sameState(a, b os.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.Mode() == b.Mode() && a.ModTime().Equal(b.ModTime())
}

// AwaitChange returns true once the plugins' files have changed and have stopped changing, and false when ctx ends.
// It watches those that Load was given, and those that wanted lists, which may be new. After a change the caller
// must call Refresh, since the errors of a plugin whose file has changed wrap fleet.ErrUnfit.
func (h *Host) AwaitChange(ctx context.Context, wanted func() []string) bool {
	h.watched.Store(true)
	before := h.files
	for fleet.Sleep(ctx, changeCheckInterval) {
		now := fileStates{}
		for _, path := range slices.AppendSeq(wanted(), maps.Keys(h.files)) {
			now[path] = fileState(path)
		}
		if maps.EqualFunc(now, before, sameState) && !maps.EqualFunc(now, h.files, sameState) {
			return true
		}
		before = now
	}
	return false
}

// Drain fails the calls that would have to wait for a plugin which allows no further process, with fleet.ErrUnfit.
// A worker that is leaving would otherwise work through all of them, one after the other.
func (h *Host) Drain() {
	for _, p := range h.plugins {
		p.pool.update(func() { p.pool.draining = true })
	}
}

// Refresh ends a drain, and forgets the plugins whose files have changed. The others keep their processes, and so
// their models. The caller must then Load every path that it wants watched. No call may be under way.
func (h *Host) Refresh() {
	var kept []*Plugin
	for _, p := range h.plugins {
		if sameState(fileState(p.Path), p.pool.file) {
			p.pool.update(func() { p.pool.draining = false })
			kept = append(kept, p)
		} else {
			p.pool.close()
		}
	}
	h.plugins = kept
	h.files = fileStates{}
}

// unfitIfChanged wraps the error of a plugin whose file has changed in fleet.ErrUnfit.
// That keeps a job from failing in the time that AwaitChange takes to notice.
func (h *Host) unfitIfChanged(path string, err error) error {
	if !h.watched.Load() || sameState(fileState(path), h.files[path]) {
		return err
	}
	return fmt.Errorf("%w, since %s has changed: %w", fleet.ErrUnfit, path, err)
}
