// Package settings says how one transfer, or each transfer of a study, is done.
//
// Settings is a plain value. Options is the same thing as text, by key, which is how a folder stores it and how a
// configuration gives it. Messages write a key as --key, since users mostly give it on the command line.
package settings

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome/unique"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/sweep"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// Settings decide the result of a transfer.
type Settings struct {
	// Ident is the run that gives the identifications, and Quant the run that is quantified.
	Ident, Quant Run
	// MoreIdent are the ident files after the first. All are read as Ident says.
	MoreIdent []string
	// Features is the table of the quant run's features.
	Features Table
	// IdentRuns and QuantRun choose among the runs of a table that has several.
	IdentRuns []string
	QuantRun  string
	// RunsFile is the table of a study's runs, and is empty for a single transfer.
	RunsFile string
	// WithinGroups gives a run of a study only the peptides that a run of its group identified.
	WithinGroups bool
	// DatabaseFiles are needed if either run's sequences must be unique in them, all taken together.
	DatabaseFiles []string
	// Mods are the modifications that a search engine's report takes for granted.
	Mods              recipe.Mods
	OneRowPerSequence bool

	Alignment
	Search
	Fragments Fragments

	// MaxQ, unless it is off, accepts matches in place of the window.
	MaxQ transfer.Limit
	// ScorerName names a plugin that rejects matches and resolves ambiguous ones. Scorer is that plugin, once it has been found.
	ScorerName string
	Scorer     *plugin.Ref
	// AnchorSource says how the peptides that both runs identified are quantified.
	AnchorSource transfer.Source
	NoReport     bool

	// Given lists the settings that the user gave. It is what a folder saves.
	Given Options
}

// Table says where a table is, and what its header cannot say.
type Table struct {
	File    string
	Columns runs.Mapping
	Unit    dialect.TimeUnit
}

// Run says how the identifications of one of the two runs are read and filtered.
type Run struct {
	Table
	// Filters.Unique may be empty, which leaves the choice to FiltersFor.
	transfer.Filters
	Explicit ExplicitFilters
	// Digest says how the database is digested. Its enzyme is found by EnzymeName before the files are read.
	unique.Digest
	EnzymeName string
}

// ExplicitFilters marks the filters that the user set, as opposed to those that only have their default.
type ExplicitFilters struct{ MinLength, PPM, ProteinFDR bool }

// FiltersFor returns the filters of a list. One that its tool has filtered already gets only those that the user set.
func (r Run) FiltersFor(alreadyFiltered bool) transfer.Filters {
	filters := r.Filters
	if !alreadyFiltered {
		filters.Unique = cmp.Or(r.Unique, transfer.InTable)
		return filters
	}
	filters.Unique = cmp.Or(r.Unique, transfer.Nowhere)
	if !r.Explicit.MinLength {
		filters.MinLength = 0
	}
	if !r.Explicit.PPM {
		filters.PPM = transfer.Off()
	}
	if !r.Explicit.ProteinFDR {
		filters.ProteinFDR = transfer.Off()
	}
	return filters
}

// Alignment says how the ident run is brought to the time and intensity scales of the quant run.
type Alignment struct {
	// Aligned lists are on one time scale already, and need no quant run.
	Aligned bool
	// Spans are those of the retention-time model. Several are compared on held-out anchors.
	Spans []float64
	// MayWidenSpan lets a list with too few anchors for its span have a wider one. Lists from PLGS never do, as in synapter.
	MayWidenSpan     bool
	IntensitySpan    float64
	CorrectIntensity bool
}

// Search says how the window of tolerances is chosen.
type Search struct {
	// Grid has an axis of one value for each tolerance that is fixed.
	Grid           transfer.Grid
	IgnoreMobility bool
	// DeriveMobilityAxis lets the data set the tolerances of mobility, whose unit depends on the instrument.
	DeriveMobilityAxis bool
	// The grid is counted on SubsetSize peptides, or if that is 0 on SubsetShare of them. Seed draws them.
	SubsetShare float64
	SubsetSize  int
	Seed        uint64
	Best        transfer.Criterion
	// SweepAxes are further axes, of the scorer's options, as they were given. Sweep is those axes, once they have been read.
	SweepAxes []string
	Sweep     sweep.Sweep
	// ObjectiveName names a plugin that chooses the cell in place of Best. Objective is that plugin, once it has been found.
	ObjectiveName string
	Objective     *plugin.Ref
}

// AutoThreshold stands for the threshold of a fragment filter that is chosen on the anchors.
const AutoThreshold = -2

// Fragments says how the ident run's fragments are compared with the quant run's spectra.
type Fragments struct {
	FragmentsFile, SpectraFile string
	NeutralLosses              bool
	IdentPeaks, QuantPeaks     fragment.PeakFilter
	PPM                        float64
	// Each threshold may be AutoThreshold or fragment.Off.
	fragment.Filters
}

// The default axes are text, since that is how the help shows them.
const (
	defaultSpans  = "0.05"
	defaultPPM    = "2:20:2"
	defaultNSD    = "0.5:5:0.5"
	defaultIMDiff = "0.2:2:0.2"
)

// Defaults returns the settings of a transfer for which none is given.
func Defaults() Settings {
	run := Run{
		Filters:    transfer.Filters{MinLength: 7, FDR: 0.01, Method: transfer.BH, PPM: 20, ProteinFDR: 0.01},
		EnzymeName: "expasy:trypsin",
	}
	axis := func(text string) []float64 {
		values, _ := parseAxis(text) // the defaults are valid
		return values
	}
	return Settings{
		Ident:     run,
		Quant:     run,
		Alignment: Alignment{Spans: axis(defaultSpans), MayWidenSpan: true, IntensitySpan: 0.05},
		Search: Search{
			Grid:               transfer.Grid{PPM: axis(defaultPPM), NSD: axis(defaultNSD), IMDiff: axis(defaultIMDiff)},
			DeriveMobilityAxis: true,
			SubsetShare:        1,
			Seed:               1,
			Best:               transfer.Auto,
		},
		Fragments:    Fragments{PPM: 25, Filters: fragment.Filters{MinCommon: AutoThreshold, MinDelta: AutoThreshold}},
		MaxQ:         transfer.Off(),
		AnchorSource: transfer.Rescue,
	}
}

// Validate refuses settings that cannot work, whatever the files hold.
func (s Settings) Validate() error {
	toleranceErr := cmp.Or(
		s.checkFixed("imdiff", s.Grid.IMDiff), // which may be infinite, to ignore mobility
		checkFinite("nsd", s.Grid.NSD),
		s.checkFixed("nsd", s.Grid.NSD),
		checkFinite("ppm", s.Grid.PPM),
		s.checkFixed("ppm", s.Grid.PPM),
	)
	switch {
	case s.Given.Has("subset") && s.Given.Has("subset-n"):
		return errors.New("give --subset or --subset-n, not both")
	case s.Given.Has("best") && s.ObjectiveName != "":
		return errors.New("give --best or --objective, not both")
	case s.Given.Has("subset-n") && s.SubsetSize == 0:
		return errors.New("--subset-n must be above 0")
	case slices.Max(s.Spans) > 1:
		return errors.New("--span is a share of the anchors, so at most 1")
	case toleranceErr != nil:
		return toleranceErr
	case s.UsesDatabase() && len(s.DatabaseFiles) == 0:
		return errors.New("--unique database needs --fasta FILE")
	case len(s.MoreIdent) > 0 && s.Fragments.FragmentsFile != "":
		return errors.New("--fragments goes with one --ident; for several, build a master with their fragments")
	case s.Fragments.PPM == 0:
		return errors.New("--fragment-ppm must be above 0")
	}
	return nil
}

func (s Settings) checkFixed(key string, axis []float64) error {
	if s.Given.Has(key) && len(axis) > 1 {
		return fmt.Errorf("--%s takes one value; --grid-%s takes several", key, key)
	}
	return nil
}

func checkFinite(name string, axis []float64) error {
	if slices.Contains(axis, math.Inf(1)) {
		return fmt.Errorf("%s must be finite", name)
	}
	return nil
}

// UsesDatabase reports whether either run's sequences must be unique in the database.
func (s Settings) UsesDatabase() bool {
	return s.Ident.Unique == transfer.InDatabase || s.Quant.Unique == transfer.InDatabase
}

// Plugins lists the plugins that the transfer uses.
func (s Settings) Plugins() []plugin.Ref {
	refs := []plugin.Ref{}
	for _, run := range []Run{s.Ident, s.Quant} {
		if run.Enzyme.Plugin != nil && run.Unique == transfer.InDatabase {
			refs = append(refs, plugin.RefOf(run.Enzyme.Plugin))
		}
	}
	if s.Scorer != nil {
		refs = append(refs, *s.Scorer)
	}
	if s.Objective != nil {
		refs = append(refs, *s.Objective)
	}
	return slices.CompactFunc(refs, func(a, b plugin.Ref) bool { return a.ID() == b.ID() })
}

// ScorerAt returns the scorer with the options of one point of the sweep, or nil if there is no scorer.
func (s Settings) ScorerAt(point int) *plugin.Ref {
	if s.Scorer == nil {
		return nil
	}
	return new(s.Scorer.At(s.Sweep, point))
}

// IdentFiles lists the files that give the identifications.
func (s Settings) IdentFiles() []string { return append([]string{s.Ident.File}, s.MoreIdent...) }

// Files lists the files that the transfer reads.
func (s Settings) Files() []string {
	files := append(s.IdentFiles(), s.Quant.File, s.Features.File, s.Fragments.FragmentsFile, s.Fragments.SpectraFile)
	files = append(files, s.DatabaseFiles...)
	return slices.DeleteFunc(files, func(file string) bool { return file == "" })
}
