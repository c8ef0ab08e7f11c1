package compare

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/output"
	comparejob "github.com/pepfleet/pepfleet/internal/job/compare"
	"github.com/pepfleet/pepfleet/internal/outdir"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/report/compareplot"
	"github.com/pepfleet/pepfleet/internal/sweep"
)

const (
	// formatVersion is that of the output folder.
	formatVersion = 1
	// manifestFile appears last, so a folder that has it is complete.
	manifestFile = "compare.json"
)

// manifest says what was compared, and what came out best.
type manifest struct {
	Version  int      `json:"version"`
	Inputs   []string `json:"inputs"`
	Proteins int      `json:"proteins"`
	Residues int64    `json:"residues"`
	Targets  int      `json:"targets,omitempty"`
	Sites    int      `json:"sites,omitempty"`

	Best      choice  `json:"best"`
	BestTwo   *choice `json:"best_two"`
	BestThree *choice `json:"best_three"`

	Enzymes     []compareplot.Enzyme `json:"enzymes"`
	Settings    []comparison.Setting `json:"settings"`
	ILEqual     bool                 `json:"il_equal"`
	Specificity peptide.Specificity  `json:"specificity"`
	ClipMet     bool                 `json:"clip_met"`
	MinMass     float64              `json:"min_mass,omitempty"`
	MaxMass     float64              `json:"max_mass,omitempty"`
	MassType    peptide.MassType     `json:"mass_type"`
	Plugins     []plugin.Ref         `json:"plugins,omitempty"`
	Warnings    []string             `json:"warnings"`

	MinProbability float64  `json:"min_probability,omitempty"`
	Filters        []string `json:"filters,omitempty"`

	Sweep     sweep.Sweep `json:"sweep,omitempty"`
	Objective *plugin.Ref `json:"objective,omitempty"`
}

// choice is some enzymes, each for a digest of its own, under one setting.
type choice struct {
	Enzymes []string `json:"enzymes"`
	comparison.Setting
	// Sweep has the value of each option that was swept.
	Sweep map[string]string `json:"sweep,omitempty"`
}

func (o *Outcome) enzymes() (enzymes []compareplot.Enzyme) {
	for i, mix := range o.grid.Recipe.Mixes {
		var rules []string
		for _, e := range mix {
			rules = append(rules, e.Describe()...)
		}
		enzymes = append(enzymes, compareplot.Enzyme{Name: o.Enzymes[i], FullName: mix.Name(), Cuts: strings.Join(rules, "; ")})
	}
	return enzymes
}

// Plugins lists those that the comparison used, with the options of its best cell.
func (o *Outcome) Plugins() []plugin.Ref {
	refs := comparejob.Grid(o.grid).At(o.PointOf(o.Best().Row)).Plugins()
	if o.objective != nil {
		refs = append(refs, *o.objective)
	}
	return refs
}

func (o *Outcome) writeManifest(w io.Writer) error {
	best := o.Best()
	recipe := o.grid.Recipe
	point := o.Sweep.ByName(o.PointOf(best.Row))
	bestOf := func(size int) *choice {
		sets := o.Sets[best.Row][size-1]
		if len(sets) == 0 {
			return nil
		}
		return &choice{o.Names(sets[0]), o.Settings[best.Row], point}
	}
	m := manifest{
		Version:     formatVersion,
		Inputs:      o.inputs,
		Proteins:    len(o.Proteins),
		Residues:    best.All.Residues,
		Best:        choice{[]string{o.Enzymes[best.Enzyme]}, o.Settings[best.Row], point},
		BestTwo:     bestOf(2),
		BestThree:   bestOf(3),
		Enzymes:     o.enzymes(),
		Settings:    o.grid.Settings,
		ILEqual:     o.grid.ILEqual,
		Specificity: recipe.Specificity,
		ClipMet:     recipe.ClipMet,
		MinMass:     recipe.Limits.MinMass.Daltons(),
		MaxMass:     recipe.Limits.MaxMass.Daltons(),
		MassType:    recipe.MassType,
		Plugins:     o.Plugins(),
		Warnings:    o.warnings,

		MinProbability: recipe.MinProbability,
		Filters:        o.grid.Tests,

		Sweep:     o.Sweep,
		Objective: o.objective,
	}
	if o.Targeted {
		m.Targets = len(o.Mapped)
		m.Sites = len(o.Sites)
	}
	return output.WriteJSON(w, m)
}

// Report is the outcome in words and figures.
func (o *Outcome) Report() compareplot.Report {
	r := compareplot.Report{Result: o.Result, Inputs: o.inputs, Rules: o.enzymes(), Warnings: o.warnings}
	recipe := o.grid.Recipe
	note := func(holds bool, format string, args ...any) {
		if holds {
			r.Conditions = append(r.Conditions, fmt.Sprintf(format, args...))
		}
	}
	note(o.grid.ILEqual, "I = L")
	note(recipe.Specificity != peptide.Full, "specificity %s", recipe.Specificity)
	note(recipe.ClipMet, "with and without the first M")
	note(recipe.Limits.MinMass != 0, "at least %.10g Da", recipe.Limits.MinMass.Daltons())
	note(recipe.Limits.MaxMass != 0, "at most %.10g Da", recipe.Limits.MaxMass.Daltons())
	note(recipe.MinProbability != 0, "a probability of at least %g", recipe.MinProbability)
	r.Conditions = append(r.Conditions, o.grid.Tests...)
	return r
}

func (o *Outcome) files() map[string]func(io.Writer) error {
	files := map[string]func(io.Writer) error{
		"summary.tsv":      o.writeSummary,
		"proteins.tsv":     o.writeProteins,
		"targets.tsv":      o.writeTargets,
		"combinations.tsv": o.writeCombinations,
		"lengths.tsv":      o.writeLengths,
		"report.html":      func(w io.Writer) error { return o.Report().Page().Write(w) },
		manifestFile:       o.writeManifest,
	}
	if o.Sites != nil {
		files[sitesFile] = o.writeSites
	}
	return files
}

// layout knows the tables by their first columns.
func layout() outdir.Layout {
	const setting = "\tmissed\tmin_length\tmax_length\t"
	byProtein := outdir.BeginsWith("protein\tenzyme" + setting)
	return outdir.Layout{Marker: manifestFile, Optional: []string{sitesFile}, Files: map[string]outdir.Recognizer{
		"summary.tsv":      outdir.BeginsWith("enzyme" + setting),
		"proteins.tsv":     byProtein,
		"targets.tsv":      byProtein,
		"combinations.tsv": outdir.BeginsWith("digests\tenzyme_1\tenzyme_2\t"),
		"lengths.tsv":      outdir.BeginsWith("enzyme" + setting),
		sitesFile:          outdir.BeginsWith("protein\tposition\tenzyme" + setting),
		"report.html":      outdir.BeginsWith(report.PageOpening),
		manifestFile:       func(path string) bool { return savedVersion(path) > 0 },
	}}
}

// savedVersion returns the version of a comparison's manifest, and 0 for any other file.
func savedVersion(path string) int {
	var saved struct {
		Version int
		Enzymes json.RawMessage
	}
	data, err := os.ReadFile(path)
	if err != nil || json.Unmarshal(data, &saved) != nil || saved.Version == formatVersion && saved.Enzymes == nil {
		return 0
	}
	return saved.Version
}

// FileNames lists what Write puts in its folder.
func FileNames() []string { return layout().Names() }

// OpenFolder locks the folder for a comparison.
// It refuses one that a later version wrote, which may have files that Write would leave stale.
func OpenFolder(ctx context.Context, dir string) (*outdir.Dir, error) {
	if version := savedVersion(filepath.Join(dir, manifestFile)); version > formatVersion {
		return nil, fmt.Errorf("%s holds a comparison of version %d, and this pepfleet writes version %d; choose another folder",
			dir, version, formatVersion)
	}
	return outdir.Open(ctx, dir, layout())
}

// Write saves the outcome in a folder from OpenFolder, and leaves other files there alone.
func (o *Outcome) Write(ctx context.Context, dir *outdir.Dir) error { return dir.Write(ctx, o.files()) }
