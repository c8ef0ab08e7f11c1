package transfer

import (
	"context"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/sweep"
)

// runKey is all that decides a run's folder, apart from the contents of the files that the run reads.
type runKey struct {
	Build   string
	Options settings.Options
	// Mods, Enzymes and Plugins are what some of the options name, and can change while those stay the same.
	Mods    recipe.Mods
	Enzymes []enzyme.Enzyme
	Plugins []plugin.Ref
	// Sweep has the text of the files that its axes name.
	Sweep sweep.Sweep
	// OutsideGroup depends on the files of the group's other runs.
	OutsideGroup []string
	// Archive is the checksum of the sources of a run that is matched again.
	Archive string
}

// keyOf returns the key under which a run is kept. donor is nil if the run is matched again.
func (st Study) keyOf(ctx context.Context, run Run, donor *sources.Donor) (string, error) {
	s := run.settings(st.Settings)
	key := runKey{
		Build: st.Build, Options: s.Given, Mods: s.Mods, Enzymes: []enzyme.Enzyme{s.Ident.Enzyme, s.Quant.Enzyme}, Plugins: s.Plugins(),
		Sweep: s.Sweep,
	}
	if donor != nil {
		key.OutsideGroup = slices.Sorted(maps.Keys(donor.OutsideGroup))
	}
	if st.From != "" {
		key.Archive = outdir.Checksum(ctx, filepath.Join(st.From, run.Name, folder.ArchiveFile))
	}
	return outdir.KeyOf(key)
}

// inputsOf returns the checksums of the files that a run was made from, as they were when they were read.
func (st Study) inputsOf(ctx context.Context, read []sources.Input) map[string]string {
	if st.From != "" {
		return nil
	}
	checksums := map[string]string{}
	for _, input := range read {
		path := input.Path
		if slices.Contains(st.Settings.DatabaseFiles, path) && !isFile(ctx, path) {
			// The checksum of an index is that of its manifest.
			path = strings.TrimSuffix(path, "/") + "/" + pepindex.ManifestName
		}
		if earlier, twice := checksums[path]; twice && earlier != input.SHA256 {
			// The file changed between two readings, so no state of it gives this result again.
			input.SHA256 = ""
		}
		checksums[path] = input.SHA256
	}
	return checksums
}

func isFile(ctx context.Context, location string) bool {
	file, err := storage.OpenFile(ctx, location)
	return err == nil && file.Close() == nil
}
