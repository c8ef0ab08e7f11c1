package transfercmd

import (
	"context"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	pipeline "github.com/pepfleet/pepfleet/internal/pipeline/transfer"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// recompute gives the results of a saved transfer again, so that they can be drawn.
func recompute(ctx context.Context, term *terminal.Terminal, plugins *pluginflags.Flags, dir string) (*analysis.Result, error) {
	summary.NoteInputs(ctx, dir)
	saved, err := pipeline.Open(ctx, dir, term.Warn)
	if err != nil {
		return nil, err
	}
	s, err := saved.Settings(nil)
	if err != nil {
		return nil, err
	}
	if saved.Runs != nil {
		return nil, fmt.Errorf("%s: %w; name the folder of one of its runs, or draw it all again with transfer --from",
			dir, folder.ErrStudy)
	}
	if err := s.Validate(); err != nil {
		return nil, fmt.Errorf("%s is damaged: %w", dir, err)
	}
	if err := plugins.Open(ctx, ""); err != nil {
		return nil, err
	}
	if s, err = findPlugins(ctx, plugins, s, saved, nil); err != nil {
		return nil, err
	}
	return saved.Recompute(ctx, s, plugins.Host, term.Warn)
}
