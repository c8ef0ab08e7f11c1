package analysis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/report/transferplot"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// Journal is the record of an analysis. The steps add to it, and none reads it.
// It holds no times, so that it is the same on every run.
type Journal struct {
	// Lines are those of the log.
	Lines           []string
	Inputs          []sources.Input
	Notes, Warnings []string
	Stages          []Stage

	warn func(string)
	// featureRows is the size of the table of features after the latest stage.
	featureRows int
}

// Stage is the size of each table after a step of reading or filtering.
type Stage = transferplot.Stage

// newJournal returns a journal that begins with the plugins, and with how the sources were read. warn may be nil.
func newJournal(in sources.Sources, plugins []plugin.Ref, warn func(string)) *Journal {
	j := &Journal{warn: warn}
	for _, ref := range plugins {
		j.logf("plugin: %s", ref)
	}
	j.addInputs(slices.Concat(in.Ident.Inputs, in.Quant.Inputs, in.Features.Inputs))
	readings := [3]sources.Reading{in.Ident.Reading, in.Quant.Reading, in.Features.Reading}
	for _, reading := range readings {
		for _, note := range reading.Notes {
			if !slices.Contains(j.Notes, note) {
				j.Notes = append(j.Notes, note)
				j.logf("note: %s", note)
			}
		}
		for _, warning := range reading.Warnings {
			j.warnf("%s", warning)
		}
	}
	j.addReadingSteps(readings)
	return j
}

// addInputs takes each file once in each role, since both runs may list the database.
func (j *Journal) addInputs(inputs []sources.Input) {
	for _, role := range []string{"ident", "quant", "features", "fasta", "fragments", "spectra"} {
		for _, in := range inputs {
			isKnown := func(known sources.Input) bool { return known.Role == role && known.SHA256 == in.SHA256 }
			if in.Role == role && !slices.ContainsFunc(j.Inputs, isKnown) {
				j.Inputs = append(j.Inputs, in)
				j.logf("%s: %s, SHA-256 %s", role, in.Path, in.SHA256)
			}
		}
	}
}

// addReadingSteps lays the steps of the ident, quant and features tables side by side.
func (j *Journal) addReadingSteps(readings [3]sources.Reading) {
	var rows [3]int
	for _, stage := range sources.ReadingSteps() {
		var rules [3]string
		for i, reading := range readings {
			if at := slices.IndexFunc(reading.Steps, func(s transfer.Step) bool { return s.Stage == stage }); at >= 0 {
				rules[i] = reading.Steps[at].Rule
				rows[i] = reading.Steps[at].Left
			}
		}
		j.featureRows = rows[2]
		if rules != [3]string{} {
			j.addStage(string(stage), joinRules(rules[:]...), rows[0], rows[1])
		}
	}
}

// joinRules takes the rules of the ident, quant and features tables, and names the tables if the rules differ.
func joinRules(rules ...string) string {
	tables := []string{"ident", "quant", "features"}
	var given, named []string
	for i, rule := range rules {
		if rule != "" {
			given = append(given, rule)
			named = append(named, tables[i]+": "+rule)
		}
	}
	if len(slices.Compact(given)) == 1 {
		return given[0]
	}
	return strings.Join(named, "; ")
}

func (j *Journal) addStage(name, rule string, ident, quant int) {
	j.Stages = append(j.Stages, Stage{Name: name, Rule: rule, Ident: ident, Quant: quant, Features: j.featureRows})
	j.logf("%s (%s): ident %d, quant %d, features %d", name, rule, ident, quant, j.featureRows)
}

func (j *Journal) logf(format string, args ...any) {
	j.Lines = append(j.Lines, fmt.Sprintf(format, args...))
}

func (j *Journal) logModel(name string, s loess.Stats) {
	j.logf("%s model: span %g, %d anchors, %d in each neighbourhood, residual scale %.6g", name, s.Span, s.N, s.Q, s.S)
}

// warnf gives each warning only once.
func (j *Journal) warnf(format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if slices.Contains(j.Warnings, message) {
		return
	}
	j.Warnings = append(j.Warnings, message)
	j.logf("warning: %s", message)
	if j.warn != nil {
		j.warn(message)
	}
}
