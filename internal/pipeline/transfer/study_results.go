package transfer

import (
	"context"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/pepfleet/pepfleet/internal/format/matrix"
	"github.com/pepfleet/pepfleet/internal/job/study"
)

// studyResults collects how the runs of a study end. Its methods take a run by its index.
type studyResults struct {
	// outcomes has the Run of each from the start.
	outcomes   []Outcome
	quantities *matrix.Matrix
	// absent is a run's status of the peptides that only other runs have.
	absent   string
	finished func(Outcome)
}

func (st Study) newResults(ctx context.Context, finished func(Outcome)) (*studyResults, error) {
	meter := otel.Meter("pepfleet/study")
	counter, err := meter.Int64Counter("pepfleet.study.runs", metric.WithDescription("Runs of a study that have ended"))
	if err != nil {
		return nil, err
	}
	r := &studyResults{quantities: matrix.New(st.runNames()), absent: "not_listed"}
	if st.Settings.WithinGroups {
		r.absent = "not_in_group"
	}
	for _, run := range st.Runs {
		r.outcomes = append(r.outcomes, Outcome{Run: run})
	}
	r.finished = func(o Outcome) {
		counter.Add(ctx, 1, metric.WithAttributes(attribute.String("outcome", o.label())))
		finished(o)
	}
	return r, nil
}

func (o Outcome) label() string {
	switch {
	case o.Result == nil:
		return "failed"
	case o.Kept:
		return "kept"
	}
	return "done"
}

func (r *studyResults) hasEnded(run int) bool {
	return r.outcomes[run].Result != nil || r.outcomes[run].Error != ""
}

func (r *studyResults) fail(run int, cause error) {
	r.outcomes[run].Error = cause.Error()
	r.outcomes[run].Cause = cause
	r.quantities.SetAbsent(run, "run_failed")
	r.finished(r.outcomes[run])
}

func (r *studyResults) keep(run int, result study.Result) {
	r.outcomes[run].Kept = true
	r.succeed(run, result)
}

func (r *studyResults) succeed(run int, result study.Result) {
	r.outcomes[run].Result = result.Figures
	r.quantities.Set(run, result.Quantities)
	r.quantities.SetAbsent(run, r.absent)
	r.finished(r.outcomes[run])
}
