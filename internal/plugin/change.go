package plugin

import (
	"context"
	"fmt"
	"maps"
	"os"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

const changeTick = 500 * time.Millisecond

// stamps are the programs' files by path, nil where one is missing.
type stamps map[string]os.FileInfo

func stamp(path string) os.FileInfo {
	info, _ := os.Stat(path)
	return info
}

func sameStamp(a, b os.FileInfo) bool {
	if a == nil || b == nil {
		return a == b
	}
	return os.SameFile(a, b) && a.Size() == b.Size() && a.Mode() == b.Mode() && a.ModTime().Equal(b.ModTime())
}

// AwaitChange returns true once a file that Load was given has changed and come
// to rest, and false when ctx ends. After a change the caller must replace the
// host, since the errors of a plugin whose file has changed wrap fleet.ErrUnfit.
func (h *Host) AwaitChange(ctx context.Context) bool {
	h.watched.Store(true)
	for before := h.files; fleet.Sleep(ctx, changeTick); {
		now := stamps{}
		for path := range h.files {
			now[path] = stamp(path)
		}
		if maps.EqualFunc(now, before, sameStamp) && !maps.EqualFunc(now, h.files, sameStamp) {
			return true
		}
		before = now
	}
	return false
}

// excuse keeps a job from failing in the time that AwaitChange takes to notice.
func (h *Host) excuse(p *Plugin, err error) error {
	if err == nil || !h.watched.Load() || sameStamp(stamp(p.Path), h.files[p.Path]) {
		return err
	}
	return fmt.Errorf("%w, since %s has changed: %w", fleet.ErrUnfit, p.Path, err)
}
