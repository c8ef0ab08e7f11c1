package plugin

import (
	"context"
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

func (s stamps) equal(other stamps) bool {
	return maps.EqualFunc(s, other, func(a, b os.FileInfo) bool {
		if a == nil || b == nil {
			return a == b
		}
		return os.SameFile(a, b) && a.Size() == b.Size() && a.Mode() == b.Mode() && a.ModTime().Equal(b.ModTime())
	})
}

// AwaitChange returns true once a file that Load was given has changed and come
// to rest, and false when ctx ends.
func (h *Host) AwaitChange(ctx context.Context) bool {
	for before := h.files; fleet.Sleep(ctx, changeTick); {
		now := stamps{}
		for path := range h.files {
			now[path] = stamp(path)
		}
		if now.equal(before) && !now.equal(h.files) {
			return true
		}
		before = now
	}
	return false
}
