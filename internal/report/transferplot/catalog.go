package transferplot

import (
	"cmp"
	"errors"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Plot is one of the pictures of a transfer.
type Plot struct {
	Name, About string
	// Options names those that it heeds, and Whats are the values of Options.What other than "all".
	Options, Whats []string
	needs          requirement
	draw           func(*Transfer, Options) (chart.Figure, error)
}

// Options change a plot. The zero value of each gives what the report shows.
type Options struct {
	What   string
	Method transfer.Method
	// Spans are those of the models to compare, and Bands the standard deviations to shade.
	Spans, Bands []float64
	Bins         int
	// X and Y are the ranges of the axes.
	X, Y Range
	// By is the tolerance for each of whose values the grid gets a heat map.
	By Dimension
	// Peptide is a sequence, or a modified form.
	Peptide string
	// PPM and NSD size the boxes of the zoom.
	PPM, NSD    float64
	AllPeptides bool
}

const all = "all"

// ErrAbsent is wrapped by the error of a plot whose data the analysis does not have.
var ErrAbsent = errors.New("this analysis has no such plot")

// These say why a plot is absent, where a caller can advise on what to do. Each wraps ErrAbsent.
var (
	ErrNoFragments      = fmt.Errorf("%w: fragments were not matched", ErrAbsent)
	ErrMobilityInOneRun = fmt.Errorf("%w: ion mobility was measured in one run only", ErrAbsent)
	ErrFlatGrid         = fmt.Errorf("%w: ion mobility was not used, so the grid has only two dimensions", ErrAbsent)
)

// TooManyMapsError says that the tolerance in Options.By has more values than a figure has room for.
type TooManyMapsError struct {
	By          Dimension
	Maps, Limit int
}

func (e TooManyMapsError) Error() string {
	return fmt.Sprintf("%s would draw %d heat maps, and the limit is %d", e.By, e.Maps, e.Limit)
}

func absent(why string) error { return fmt.Errorf("%w: %s", ErrAbsent, why) }

// absentIfEmpty returns the figure if it has a panel.
func absentIfEmpty(f chart.Figure, why string) (chart.Figure, error) {
	if len(f.Panels) == 0 {
		return chart.Figure{}, absent(why)
	}
	return f, nil
}

// requirement is a part of the analysis without which a plot is absent. The zero value requires nothing.
type requirement struct {
	isMet func(*Transfer) bool
	unmet error
}

var (
	needsRTModel = requirement{
		isMet: func(t *Transfer) bool { return t.RT != nil },
		unmet: absent("the runs were taken as aligned, so retention time was not modelled"),
	}
	needsIntensityModel = requirement{
		isMet: func(t *Transfer) bool { return t.Intensity != nil },
		unmet: absent("there are too few anchors with intensities for a model"),
	}
	needsGrid = requirement{
		isMet: func(t *Transfer) bool { return t.Search.Size() != 1 },
		unmet: absent("the tolerances were fixed, so no grid was searched"),
	}
	needsSweep = requirement{
		isMet: func(t *Transfer) bool { return len(t.Sweep) > 0 },
		unmet: absent("no option of a scorer was swept"),
	}
	needsScores = requirement{
		isMet: func(t *Transfer) bool { return len(t.TargetScores) > 0 },
		unmet: absent("the transfers were not scored"),
	}
	needsFragments = requirement{
		isMet: func(t *Transfer) bool { return t.Fragments != nil },
		unmet: ErrNoFragments,
	}
)

// Plots lists them in the order of the analysis.
func Plots() []Plot {
	runs := []string{"ident", "quant"}
	sources := []string{"ident", "quant", "features"}
	withLimits := func(options ...string) []string { return append(options, "xlim", "ylim") }
	return []Plot{
		{
			Name: "outcome", About: "where each peptide's quantity comes from, or why it has none",
			draw: (*Transfer).outcome,
		},
		{
			Name: "scores", About: "scores of target and decoy identifications",
			Options: withLimits("what", "bins"), Whats: runs, draw: (*Transfer).scores,
		},
		{
			Name: "fdr", About: "peptides and expected false ones, by FDR limit",
			Options: withLimits("what", "fdr-method"), Whats: runs, draw: (*Transfer).fdr,
		},
		{
			Name: "ppm", About: "quantiles of the mass error",
			Options: withLimits("what"), Whats: runs, draw: (*Transfer).massErrors,
		},
		{
			Name: "rt-data", About: "shift in retention time, with models of several spans",
			Options: withLimits("spans"), needs: needsRTModel, draw: (*Transfer).rtData,
		},
		{
			Name: "rt-model", About: "the retention-time model and its bands",
			Options: withLimits("bands"), needs: needsRTModel, draw: (*Transfer).rtModel,
		},
		{
			Name: "rt-residuals", About: "differences in retention time after alignment",
			Options: withLimits("bins"), needs: needsRTModel, draw: (*Transfer).rtResiduals,
		},
		{
			Name: "intensity-data", About: "intensity ratios, with models of several spans",
			Options: withLimits("spans"), needs: needsIntensityModel, draw: (*Transfer).intensityData,
		},
		{
			Name: "intensity-model", About: "the intensity model and its bands",
			Options: withLimits("bands"), needs: needsIntensityModel, draw: (*Transfer).intensityModel,
		},
		{
			Name: "features", About: "mass against retention time",
			Options: withLimits("what"), Whats: sources, draw: (*Transfer).featureMaps,
		},
		{
			Name: "mobility", About: "ion mobility against mass",
			Options: withLimits("what"), Whats: sources, draw: (*Transfer).mobilityMaps,
		},
		{
			Name: "zoom", About: "a region of features, with each peptide's window",
			Options: withLimits("peptide", "ppm", "nsd"), draw: (*Transfer).zoom,
		},
		{
			Name: "grid", About: "heat maps of the grid search",
			Options: []string{"what", "by"}, Whats: lists.Map(measures, func(m measure) string { return m.name }),
			needs: needsGrid, draw: (*Transfer).grid,
		},
		{
			Name: "sweep", About: "the best window for each value of the scorer's swept options",
			Options: withLimits("what"), Whats: lists.Map(measures, func(m measure) string { return m.name }),
			needs: needsSweep, draw: (*Transfer).sweep,
		},
		{
			Name: "matches", About: "peptides by their number of candidates",
			draw: (*Transfer).candidates,
		},
		{
			Name: "errors", About: "mass and time errors of the transfers",
			Options: withLimits(), draw: (*Transfer).transferErrors,
		},
		{
			Name: "transfer-scores", About: "scores of target and decoy transfers, and q-values",
			Options: withLimits("bins"), needs: needsScores, draw: (*Transfer).transferScores,
		},
		{
			Name: "peaks", About: "cumulative number of peaks, by intensity",
			Options: withLimits("what"), Whats: []string{"fragments", "spectra"}, needs: needsFragments, draw: (*Transfer).peaks,
		},
		{
			Name: "fragment-performance", About: "right and wrong matches, by fragment threshold",
			Options: withLimits("all-peptides"), needs: needsFragments, draw: (*Transfer).fragmentPerformance,
		},
		{
			Name: "spectra", About: "a peptide's fragments, mirrored by each candidate's spectrum",
			Options: withLimits("peptide"), needs: needsFragments, draw: (*Transfer).spectra,
		},
	}
}

// Find returns the plot of a name.
func Find(name string) (Plot, bool) {
	for _, plot := range Plots() {
		if plot.Name == name {
			return plot, true
		}
	}
	return Plot{}, false
}

// Draw makes the figure.
func (p Plot) Draw(t *Transfer, o Options) (chart.Figure, error) {
	if len(t.Matches) == 0 {
		return chart.Figure{}, ErrAbsent
	}
	if p.needs.isMet != nil && !p.needs.isMet(t) {
		return chart.Figure{}, p.needs.unmet
	}
	o.What = cmp.Or(o.What, all)
	figure, err := p.draw(t, o)
	for i := range figure.Panels {
		o.X.limit(&figure.Panels[i].X)
		o.Y.limit(&figure.Panels[i].Y)
	}
	return figure, err
}
