package analysis

import (
	"fmt"

	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// journal is the record of an analysis. It has no times, so that it is the same on every run.
type journal struct {
	notify   func(string)
	lines    []string
	warnings []string
	stages   []stage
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
	j.warnings = append(j.warnings, message)
	j.logf("warning: %s", message)
	j.notify(message)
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
