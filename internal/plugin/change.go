package plugin

import (
	"context"
	"fmt"
	"maps"
	"os"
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

// AwaitChange returns true once a file that Load was given has changed and has stopped
// changing, and false when ctx ends. After a change the caller must replace the host,
// since the errors of a plugin whose file has changed wrap fleet.ErrUnfit.
func (h *Host) AwaitChange(ctx context.Context) bool {
	h.watched.Store(true)
	before := h.files
	for fleet.Sleep(ctx, changeCheckInterval) {
		now := fileStates{}
		for path := range h.files {
			now[path] = fileState(path)
		}
		if maps.EqualFunc(now, before, sameState) && !maps.EqualFunc(now, h.files, sameState) {
			return true
		}
		before = now
	}
	return false
}

// unfitIfChanged wraps the error of a plugin whose file has changed in fleet.ErrUnfit.
// That keeps a job from failing in the time that AwaitChange takes to notice.
func (h *Host) unfitIfChanged(path string, err error) error {
	if !h.watched.Load() || sameState(fileState(path), h.files[path]) {
		return err
	}
	return fmt.Errorf("%w, since %s has changed: %w", fleet.ErrUnfit, path, err)
}
