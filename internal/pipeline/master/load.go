// Package master joins the identifications of several runs, in the command's own process.
// Load reads the runs. Build then makes their master, or Search.Run estimates which of them are worth joining.
package master

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/format/masterfile"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// Sources are the files of a master, and how they are read.
type Sources struct {
	// Files may include fragment files if Fragments has one, since a shell cannot tell where that list ends.
	Files, Fragments []string
	// Reading says how the runs are read: by its Mods, and as its ident run. Of the filters, only the peptide FDR applies.
	Reading settings.Settings
}

// Loaded is what the files hold, in their order.
type Loaded struct {
	// Runs are filtered by peptide FDR, and by nothing else.
	Runs []master.Run
	// Notes say what was assumed or dropped.
	Warnings, Notes []string
	fragments       [][]fragment.Ion
	inputs          []masterfile.Input
}

// ErrFragmentFile follows the name of a file of fragments where none was expected.
var ErrFragmentFile = errors.New("has fragments, not identifications")

// Load reads several files at once.
func Load(ctx context.Context, s Sources) (*Loaded, error) {
	paths := slices.Concat(s.Fragments, s.Files)
	parts := make([]*sources.Contribution, len(paths))
	errs := make([]error, len(paths))
	var readers errgroup.Group
	readers.SetLimit(runtime.GOMAXPROCS(0))
	for i, path := range paths {
		readers.Go(func() error {
			parts[i], errs[i] = readFile(ctx, s.Reading, path, i < len(s.Fragments))
			return errs[i]
		})
	}
	// The error is that of the first bad file in the list, so that it does not depend on which was read sooner.
	if readers.Wait() != nil {
		return nil, cmp.Or(errs...)
	}
	all := &Loaded{}
	for _, part := range parts {
		if len(part.Runs) == 0 && len(s.Fragments) == 0 {
			return nil, fmt.Errorf("%s %w", part.Inputs[0].Path, ErrFragmentFile)
		}
		all.add(part)
	}
	return all, nil
}

// readFile reads one file, and filters a PLGS export by its peptide FDR alone.
func readFile(ctx context.Context, reading settings.Settings, path string, isFragments bool) (*sources.Contribution, error) {
	part, err := sources.Loader{Settings: reading}.ReadForMaster(ctx, path, isFragments)
	if err != nil || part.Unfiltered == nil {
		return part, err
	}
	peptides, err := analysis.PassingFDR("", part.Unfiltered, reading.Ident)
	return &sources.Contribution{Reading: part.Reading, Runs: []master.Run{{Name: path, Peptides: peptides}}}, err
}

func (l *Loaded) add(part *sources.Contribution) {
	l.Runs = append(l.Runs, part.Runs...)
	l.Warnings = append(l.Warnings, part.Warnings...)
	l.Notes = append(l.Notes, part.Notes...)
	if len(part.Runs) == 0 {
		l.fragments = append(l.fragments, part.Fragments)
	}
	in := masterfile.Input(part.Inputs[0])
	if i := slices.IndexFunc(l.inputs, func(had masterfile.Input) bool { return had.SHA256 == in.SHA256 }); i >= 0 {
		l.Warnings = append(l.Warnings,
			fmt.Sprintf("%s has the same contents as %s, so it counts twice and adds nothing", in.Path, l.inputs[i].Path))
	}
	l.inputs = append(l.inputs, in)
}
