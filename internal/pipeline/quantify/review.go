package quantify

import (
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/report/quantplot"
)

// reviewRuns compares the runs with each other, and warns of those that stand out.
func reviewRuns(r *result, log *journal) quantplot.Checks {
	checks := quantplot.Checks{Oddities: make([][]string, len(r.runs))}
	columns := r.proteinColumns()
	checks.Correlations = quantity.Correlations(columns)
	checks.Components = quantity.PrincipalComponents(columns)
	checks.CVs = r.cvsByGroup(columns)

	// A run stands out if it is this many robust standard deviations from the others of its fraction, of which it takes a few.
	const far, leastRuns = 4, 4
	byFraction := map[int][]int{}
	for i, run := range r.runs {
		if run.failure == nil {
			byFraction[run.Fraction] = append(byFraction[run.Fraction], i)
		}
	}
	for _, measure := range r.runMeasures(checks.Correlations) {
		for _, peers := range byFraction {
			for k, z := range quantity.Outlying(lists.Map(peers, measure.value), measure.leastWidth) {
				if len(peers) >= leastRuns && (z > far && measure.above != "" || z < -far && measure.below != "") {
					checks.Oddities[peers[k]] = append(checks.Oddities[peers[k]], measure.describe(z))
				}
			}
		}
	}
	if odd := lists.Count(checks.Oddities, func(reasons []string) bool { return reasons != nil }); odd > 0 {
		first := slices.IndexFunc(checks.Oddities, func(reasons []string) bool { return reasons != nil })
		log.warn(fmt.Sprintf("runs that stand out from the others: %d, such as %s, which %s; the report lists them",
			odd, r.runs[first].Name, checks.Oddities[first][0]))
	}
	return checks
}

// runMeasure is one way in which a run can stand out. A side without a description is no cause for concern.
type runMeasure struct {
	value        func(run int) float64
	leastWidth   float64
	below, above string
}

func (m runMeasure) describe(z float64) string {
	if z > 0 {
		return m.above
	}
	return m.below
}

func (r *result) runMeasures(correlations [][]float64) []runMeasure {
	sampleOf := map[string]int{}
	for i, s := range r.samples {
		sampleOf[s.name] = i
	}
	aligned := func(value func(quantplot.Alignment) float64) func(int) float64 {
		return func(run int) float64 {
			if r.runs[run].alignment.Anchors == 0 {
				return math.NaN()
			}
			return value(r.runs[run].alignment)
		}
	}
	identifications := func(run int) float64 { return math.Log2(1 + float64(r.runs[run].count(identified))) }
	shift := func(run int) float64 { return r.shifts[run] }
	// A sample is judged by the one that is most like it, since those of other groups may differ for good reasons.
	unlikeness := func(run int) float64 {
		sample := sampleOf[r.runs[run].Sample]
		others := quantity.Present(slices.Delete(slices.Clone(correlations[sample]), sample, sample+1))
		if len(others) == 0 {
			return math.NaN()
		}
		return math.Log2(1.05 - slices.Max(others))
	}
	return []runMeasure{
		{value: identifications, leastWidth: 0.15, below: "has far fewer identified ions"},
		{value: shift, leastWidth: 0.3, below: "is far more intense", above: "is far less intense"},
		{value: unlikeness, leastWidth: 0.3, above: "correlates poorly with every other sample"},
		{
			value:      aligned(func(a quantplot.Alignment) float64 { return math.Log2(a.WidthMin + 0.005) }),
			leastWidth: 0.3, above: "has retention times that scatter far more",
		},
		{
			value:      aligned(func(a quantplot.Alignment) float64 { return quantity.Median(a.MassByTime.Y) }),
			leastWidth: 1.5, below: "has masses that are far lower", above: "has masses that are far higher",
		},
	}
}

// cvsByGroup takes all samples together if none has a group.
func (r *result) cvsByGroup(columns quantity.Columns) (all []quantplot.GroupCVs) {
	var groups []string
	columnsOf := map[string]quantity.Columns{}
	for i, s := range r.samples {
		if columnsOf[s.group] == nil {
			groups = append(groups, s.group)
		}
		columnsOf[s.group] = append(columnsOf[s.group], columns[i])
	}
	for _, group := range groups {
		if cvs := quantity.CVs(columnsOf[group]); cvs != nil {
			all = append(all, quantplot.GroupCVs{Group: group, CVs: cvs})
		}
	}
	return all
}

// plotted returns what the report is drawn from.
func (r *result) plotted(checks quantplot.Checks, s *Summary) *quantplot.Study {
	study := &quantplot.Study{
		Checks: checks, Ions: s.Ions, Proteins: s.Proteins, ProteinValues: s.ProteinValues,
		Warnings: s.Warnings, Notes: s.Notes,
		Samples: lists.Map(r.samples, func(s sample) quantplot.Sample { return quantplot.Sample{Name: s.name, Group: s.group} }),
	}
	if r.transfers != nil {
		study.Transfers = &r.transfers.Transfers
	}
	for i, run := range r.runs {
		own := s.Runs[i]
		study.Runs = append(study.Runs, quantplot.Run{
			Name: run.Name, Sample: run.Sample, Group: run.Group, Identified: own.Identified, Transferred: own.Transfers,
			Shift: r.shifts[i], Alignment: run.alignment, Failure: own.Error, Declined: own.Declined,
		})
	}
	for i, ion := range r.traced {
		traces := quantplot.IonTraces{Ion: r.ions[ion].String()}
		for _, run := range r.runs {
			if i < len(run.traces) {
				trace := run.traces[i]
				trace.Run, trace.Status, trace.ApexMin = run.Name, run.status[ion].String(), float64(run.rtMin[ion])
				traces.Runs = append(traces.Runs, trace)
			}
		}
		study.Traces = append(study.Traces, traces)
	}
	return study
}
