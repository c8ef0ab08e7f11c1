package transferplot

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Plot is one of the pictures of a transfer.
type Plot struct {
	Name, About string
	// Options are the flags that it heeds, and Whats the values of --what other than "all".
	Options, Whats []string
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

func absent(why string) (chart.Figure, error) {
	return chart.Figure{}, fmt.Errorf("%w: %s", ErrAbsent, why)
}

// Plots lists them in the order of the analysis.
func Plots() []Plot {
	runs := []string{"ident", "quant"}
	sources := []string{"ident", "quant", "features"}
	with := func(options ...string) []string { return append(options, "xlim", "ylim") }
	return []Plot{
		{"outcome", "where each peptide's quantity comes from, or why it has none", nil, nil, (*Transfer).outcome},
		{"scores", "scores of target and decoy identifications", with("what", "bins"), runs, (*Transfer).scores},
		{"fdr", "peptides and expected false ones, by FDR limit", with("what", "fdr-method"), runs, (*Transfer).fdr},
		{"ppm", "quantiles of the mass error", with("what"), runs, (*Transfer).massErrors},
		{"rt-data", "shift in retention time, with models of several spans", with("spans"), nil, (*Transfer).rtData},
		{"rt-model", "the retention-time model and its bands", with("bands"), nil, (*Transfer).rtModel},
		{"rt-residuals", "differences in retention time after alignment", with("bins"), nil, (*Transfer).rtResiduals},
		{"intensity-data", "intensity ratios, with models of several spans", with("spans"), nil, (*Transfer).intensityData},
		{"intensity-model", "the intensity model and its bands", with("bands"), nil, (*Transfer).intensityModel},
		{"features", "mass against retention time", with("what"), sources, (*Transfer).featureMaps},
		{"mobility", "ion mobility against mass", with("what"), sources, (*Transfer).mobilityMaps},
		{"zoom", "a region of features, with each peptide's window", with("peptide", "ppm", "nsd"), nil, (*Transfer).zoom},
		{"grid", "heat maps of the grid search", []string{"what", "by"}, measureNames(), (*Transfer).grid},
		{"matches", "peptides by their number of candidates", nil, nil, (*Transfer).codes},
		{"errors", "mass and time errors of the transfers", with(), nil, (*Transfer).transferErrors},
		{"transfer-scores", "scores of target and decoy transfers, and q-values", with("bins"), nil, (*Transfer).transferScores},
		{"peaks", "cumulative number of peaks, by intensity", with("what"), []string{"fragments", "spectra"}, (*Transfer).peaks},
		{"fragment-performance", "right and wrong matches, by fragment threshold", with("all-peptides"), nil, (*Transfer).fragmentPerformance},
		{"spectra", "a peptide's fragments, mirrored by each candidate's spectrum", with("peptide"), nil, (*Transfer).spectra},
	}
}

// Find returns the plot of a name.
func Find(name string) (Plot, bool) {
	plots := Plots()
	if i := slices.IndexFunc(plots, func(p Plot) bool { return p.Name == name }); i >= 0 {
		return plots[i], true
	}
	return Plot{}, false
}

// Draw makes the figure.
func (p Plot) Draw(t *Transfer, o Options) (chart.Figure, error) {
	if len(t.Matches) == 0 {
		return chart.Figure{}, ErrAbsent
	}
	o.What = cmp.Or(o.What, all)
	figure, err := p.draw(t, o)
	for i := range figure.Panels {
		o.X.limit(&figure.Panels[i].X)
		o.Y.limit(&figure.Panels[i].Y)
	}
	return figure, err
}

// peptide returns the index of the ident peptide with a name, or else with that sequence.
func (t *Transfer) peptide(name string) (int, error) {
	i := slices.IndexFunc(t.Ident.Peptides, func(p *transfer.Peptide) bool { return p.Name() == name })
	if i < 0 {
		i = slices.IndexFunc(t.Ident.Peptides, func(p *transfer.Peptide) bool { return strings.EqualFold(p.Sequence, name) })
	}
	if i < 0 {
		return 0, fmt.Errorf("%s is not among the ident peptides that passed the filters; matched.csv lists them", name)
	}
	return i, nil
}
