package analysis

import (
	"fmt"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// journal is the record of an analysis. It has no times, so that it is the same on every run.
type journal struct {
	notify          func(string)
	lines           []string
	inputs          []Input
	notes, warnings []string
	stages          []stage
	// featureRows is the size of the features' table at present.
	featureRows int
}

// stage is the size of each table after a step.
type stage struct {
	name, rule             string
	ident, quant, features int
}

func (j *journal) logf(format string, args ...any) {
	j.lines = append(j.lines, fmt.Sprintf(format, args...))
}

func (j *journal) warnf(format string, args ...any) {
	message := fmt.Sprintf(format, args...)
	if slices.Contains(j.warnings, message) {
		return
	}
	j.warnings = append(j.warnings, message)
	if j.logf("warning: %s", message); j.notify != nil {
		j.notify(message)
	}
}

func (j *journal) logModel(name string, s loess.Stats) {
	j.logf("%s model: span %g, %d anchors, %d in each neighbourhood, residual scale %.6g", name, s.Span, s.N, s.Q, s.S)
}

func (j *journal) record(name, rule string, ident, quant int) {
	j.stages = append(j.stages, stage{name, rule, ident, quant, j.featureRows})
	j.logf("%s (%s): ident %d, quant %d, features %d", name, rule, ident, quant, j.featureRows)
}

func (a *Analysis) recordRuns(name, rule string) {
	a.record(name, rule, len(a.ident.peptides), len(a.quant.peptides))
}

// recordReadings lays the steps of the three tables side by side.
func (j *journal) recordReadings(s Sources) {
	readings := [3]*Reading{&s.Ident.Reading, &s.Quant.Reading, &s.Features.Reading}
	for _, role := range []string{"ident", "quant", "features", "fasta", "fragments", "spectra"} {
		for _, in := range slices.Concat(s.Ident.Inputs, s.Quant.Inputs, s.Features.Inputs) {
			if in.Role == role && !slices.ContainsFunc(j.inputs, func(had Input) bool { return had.Role == role }) {
				j.inputs = append(j.inputs, in)
				j.logf("%s: %s, SHA-256 %s", in.Role, in.Path, in.SHA256)
			}
		}
	}
	for _, r := range readings {
		for _, note := range r.Notes {
			if !slices.Contains(j.notes, note) {
				j.notes = append(j.notes, note)
				j.logf("note: %s", note)
			}
		}
		for _, warning := range r.Warnings {
			j.warnf("%s", warning)
		}
	}
	var rows [3]int
	for _, name := range readingSteps() {
		var rules [3]string
		for i, r := range readings {
			if at := slices.IndexFunc(r.Steps, func(s transfer.Step) bool { return s.Stage == name }); at >= 0 {
				rules[i], rows[i] = r.Steps[at].Rule, r.Steps[at].Left
			}
		}
		if j.featureRows = rows[2]; rules != [3]string{} {
			j.record(string(name), joinRules(rules[:]...), rows[0], rows[1])
		}
	}
}

// joinRules takes those of the ident, quant and features tables, and names the tables if they differ.
func joinRules(rules ...string) string {
	var distinct, named []string
	for i, rule := range rules {
		if rule != "" {
			distinct, named = append(distinct, rule), append(named, [...]string{"ident", "quant", "features"}[i]+": "+rule)
		}
	}
	if distinct = slices.Compact(distinct); len(distinct) == 1 {
		return distinct[0]
	}
	return strings.Join(named, "; ")
}
