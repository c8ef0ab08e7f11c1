package analysis

import (
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome/unique"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// Settings decide the result. Errors name the flags that set them.
type Settings struct {
	Ident, Quant RunSettings
	Features     TableSettings
	// IdentRuns and QuantRun choose among the runs of a table that has several.
	IdentRuns []string
	QuantRun  string
	// DatabaseFile is needed if either run's sequences must be unique in it.
	DatabaseFile string
	// Mods are those that a search engine's report takes for granted.
	Mods              recipe.Mods
	OneRowPerSequence bool

	// Aligned lists are on one time scale already, and need no quant run.
	Aligned bool
	// Spans of the retention-time model. Several are compared on held-out anchors.
	Spans []float64
	// MayWidenSpan lets a list with too few anchors for its span have a wider one. PLGS's never do, as in synapter.
	MayWidenSpan  bool
	IntensitySpan float64

	Grid           transfer.Grid
	IgnoreMobility bool
	// The grid is counted on SubsetSize peptides, or if that is 0 on SubsetShare of them.
	SubsetShare float64
	SubsetSize  int
	Seed        uint64
	Best        transfer.Criterion

	// MaxQ, unless it is off, accepts matches in place of the window.
	MaxQ transfer.Limit
	// Scorer, if set, is a plugin that rejects matches and resolves ambiguous ones.
	Scorer    *plugin.Ref
	Fragments FragmentSettings

	Anchors          transfer.Source
	CorrectIntensity bool
	NoReport         bool

	// Options are these settings as the user gave them, which is how they are saved.
	Options Options
}

// TableSettings say where a table is, and what its header cannot.
type TableSettings struct {
	File    string
	Columns runs.Mapping
	Unit    dialect.TimeUnit
}

// RunSettings are those of one of the two runs.
type RunSettings struct {
	TableSettings
	transfer.Filters
	// Asked has only the filters that the user set. A list that is filtered already gets no others.
	Asked transfer.Filters
	unique.Digest
}

// Auto is the threshold of a fragment filter that is chosen on the anchors.
const Auto = -2

// FragmentSettings are those of fragment matching.
type FragmentSettings struct {
	FragmentsFile, SpectraFile string
	NeutralLosses              bool
	IdentPeaks, QuantPeaks     fragment.PeakFilter
	PPM                        float64
	// Each of these may be Auto or fragment.Off.
	fragment.Filters
}

// UsesDatabase reports whether either run's sequences must be unique in it.
func (s Settings) UsesDatabase() bool {
	return s.Ident.Unique == transfer.InDatabase || s.Quant.Unique == transfer.InDatabase
}

// Plugins lists those that the analysis uses.
func (s Settings) Plugins() []plugin.Ref {
	refs := []plugin.Ref{}
	for _, run := range []RunSettings{s.Ident, s.Quant} {
		if p := run.Enzyme.Plugin; p != nil && run.Unique == transfer.InDatabase {
			refs = append(refs, plugin.RefOf(p))
		}
	}
	if s.Scorer != nil {
		refs = append(refs, *s.Scorer)
	}
	return slices.CompactFunc(refs, func(a, b plugin.Ref) bool { return a.ID() == b.ID() })
}

// Files lists the inputs.
func (s Settings) Files() []string {
	files := []string{s.Ident.File, s.Quant.File, s.Features.File, s.DatabaseFile, s.Fragments.FragmentsFile, s.Fragments.SpectraFile}
	return slices.DeleteFunc(files, func(file string) bool { return file == "" })
}
