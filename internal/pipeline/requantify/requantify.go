// Package requantify corrects a table of peptides by runs for a saturated detector. Read takes the table from
// a file or from a saved study, Correct changes its intensities, and Write writes it.
package requantify

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/quantity/saturation"
)

// Settings say how the intensities are corrected. Top3 rescales them afterwards.
type Settings struct {
	saturation.Settings
	Top3 bool
}

// Table is peptides by runs.
type Table struct {
	runs     []string
	peptides []*peptide
}

type peptide struct {
	name, sequence string
	// source is its file and line, for an error.
	source string
	// The lists have a place for each run. A factor is the correction of intensity that a transfer has applied.
	intensities, factors []float64
	isotopes             []string
}

// Read takes a folder for a study, and anything else for a table. resultOf gives the results in the folder of one run.
func Read(ctx context.Context, path string, resultOf func(dir string) (*analysis.Result, error), warn func(string)) (*Table, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return readStudy(ctx, path, resultOf, warn)
	}
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return table.Parse(file, path, func(source *table.Source) (*Table, error) { return readTable(source, warn) })
}

// Counts are the values that the table had: all, those with a saturated isotope, and those that are missing afterwards.
type Counts struct{ Values, Saturated, Lost int }

// Correct replaces the intensities.
func (t *Table) Correct(s Settings) (counts Counts, err error) {
	residues := chem.Chemistry{}.Residues()
	for _, p := range t.peptides {
		patterns, err := p.patterns()
		if err != nil {
			return counts, fmt.Errorf("%s: %s: %w", p.source, p.name, err)
		}
		formula, _ := chem.ParseFormula(residues.Formula([]byte(p.sequence), nil))
		if s.Method.IsTheoretical() && (p.sequence == "" || formula == chem.Formula{}) {
			return counts, fmt.Errorf("%s: %q is not a peptide with a formula, which the method %s needs", p.source, p.name, s.Method)
		}
		corrected := s.Correct(patterns, formula)
		for run := range corrected {
			corrected[run] *= p.factors[run]
		}
		if s.Top3 {
			corrected = s.RescaleForTop3(patterns, p.intensities, corrected)
		}
		values := len(p.intensities) - lists.Count(p.intensities, math.IsNaN)
		counts.Values += values
		counts.Saturated += lists.Count(patterns, s.IsSaturated)
		counts.Lost += values - (len(corrected) - lists.Count(corrected, math.IsNaN))
		p.intensities = corrected
	}
	return counts, nil
}

// patterns leaves a run without an intensity empty, so that what is missing stays missing.
func (p *peptide) patterns() (patterns []saturation.Pattern, err error) {
	patterns = make([]saturation.Pattern, len(p.isotopes))
	for run, text := range p.isotopes {
		if math.IsNaN(p.intensities[run]) {
			continue
		}
		if text == "" && p.intensities[run] > 0 {
			return nil, errors.New("a run has an intensity, but no isotopes to correct it by")
		}
		if patterns[run], err = parsePattern(text); err != nil {
			return nil, err
		}
	}
	return patterns, nil
}

// parsePattern reads 2_0:50586;2_1:34689, where each ion is a charge, an isotope and an intensity.
func parsePattern(text string) (saturation.Pattern, error) {
	const mostIsotopes = 100
	pattern := saturation.Pattern{}
	for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ';' }) {
		var ion saturation.Ion
		var intensity float64
		_, err := fmt.Sscanf(strings.TrimSpace(item)+"\n", "%d_%d:%g\n", &ion.Charge, &ion.Isotope, &intensity)
		if err != nil || ion.Isotope < 0 || ion.Isotope >= mostIsotopes || !(intensity >= 0) || math.IsInf(intensity, 0) {
			return nil, fmt.Errorf("%q is not a charge, an isotope and an intensity, as 2_0:50586 is", item)
		}
		pattern[ion] += intensity
	}
	return pattern, nil
}

// Write writes the table as Read takes it.
func (t *Table) Write(w io.Writer) error {
	isotopeColumns := lists.Map(t.runs, func(run string) string { return isotopesPrefix + run })
	out := table.NewTSV(w, "peptide", slices.Concat(t.runs, isotopeColumns)...)
	for _, p := range t.peptides {
		out.Text(p.name).Float(p.intensities...).Text(p.isotopes...).End()
	}
	return out.Flush()
}
