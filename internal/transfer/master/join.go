package master

import (
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/loess"
)

// MinCommon is the fewest common peptides by which a run is aligned.
const MinCommon = 10

// Join is how one run was brought into a table.
type Join struct {
	Run int `json:"run"`
	// Common counts the peptides that aligned it, and Added those that it brought.
	Common int `json:"common"`
	Added  int `json:"added"`
	// Span is that of the time model, and 0 if the run was left out.
	Span    float64 `json:"span"`
	Widened bool    `json:"widened,omitempty"`
	// Indirect is set if it was aligned with the table so far, having too little in common with the first run.
	Indirect bool `json:"indirect,omitempty"`
	// Unscaled is set if it brought intensities that could not be put on the table's scale.
	Unscaled bool `json:"unscaled,omitempty"`
	// OtherMass counts the common peptides that it gives another theoretical mass.
	OtherMass int `json:"other_mass,omitempty"`
}

// Aligned is a run on the scales of another.
type Aligned struct {
	Join
	// Peptides are copies of all its rows, or nil if it could not be aligned.
	Peptides []*transfer.Peptide
}

// Align brings each run to the first run's scales of time, intensity and mobility. That run's Join is empty.
func Align(runs []Run, s Settings) []Aligned {
	b := s.build(runs, slices.Collect(lists.Indexes(len(runs))))
	for _, j := range b.Joins {
		b.aligned[j.Run].Join = j
	}
	return b.aligned
}

// builder makes a Table, one run at a time.
type builder struct {
	Settings
	Table
	runs    []Run
	aligned []Aligned
	// rows gives the row of each peptide's name. The rows below base come from the first run.
	rows map[string]int
	base int
}

// build joins the runs in the given order. It aligns each with the first alone, as synapter does. A run that
// has too little in common with the first is put off, and then aligned with all that were joined.
func (s Settings) build(runs []Run, order []int) *builder {
	b := &builder{Settings: s, runs: runs, aligned: make([]Aligned, len(runs)), rows: map[string]int{}}
	if len(order) == 0 {
		return b
	}
	b.base = b.add(order[0], copies(runs[order[0]].Peptides))
	waiting := slices.DeleteFunc(slices.Clone(order[1:]), func(run int) bool { return b.join(run, false) })
	for before := 0; before != len(waiting); {
		before = len(waiting)
		waiting = slices.DeleteFunc(waiting, func(run int) bool { return b.join(run, true) })
	}
	for _, run := range waiting {
		b.Joins = append(b.Joins, Join{Run: run, Common: len(b.anchors(run, true))})
	}
	return b
}

func copies(peptides []*transfer.Peptide) []*transfer.Peptide {
	return lists.Map(peptides, func(p *transfer.Peptide) *transfer.Peptide { return new(*p) })
}

// add takes a run that is on the table's scales, and counts its new peptides.
func (b *builder) add(run int, aligned []*transfer.Peptide) (added int) {
	b.Order = append(b.Order, run)
	b.aligned[run].Peptides = aligned
	for _, p := range aligned {
		if _, known := b.rows[p.Name()]; !known {
			b.rows[p.Name()] = len(b.Peptides)
			b.Peptides = append(b.Peptides, p)
			b.From = append(b.From, run)
			added++
		}
	}
	return added
}

// anchors returns the peptides that a run has in common with the first run or, if indirect, with the table so far.
func (b *builder) anchors(run int, indirect bool) (anchors []transfer.Anchor) {
	for _, p := range transfer.FirstOfEachName(b.runs[run].Peptides) {
		if row, ok := b.rows[p.Name()]; ok && (indirect || row < b.base) {
			if a := (transfer.Anchor{Ident: b.Peptides[row], Quant: p}); math.Abs(a.DeltaRT()) < b.MaxDeltaRT {
				anchors = append(anchors, a)
			}
		}
	}
	return anchors
}

// join adds a run, unless it cannot be aligned.
func (b *builder) join(run int, indirect bool) bool {
	anchors := b.anchors(run, indirect)
	// As in synapter, the shift is fitted on the table's times and read at the run's, and the ratio the other way round.
	shift := fit(anchors, b.Span, func(a transfer.Anchor) float64 { return a.Ident.RTMin }, transfer.Anchor.DeltaRT)
	if shift == nil {
		return false
	}
	ratio := fit(anchors, b.IntensitySpan, func(a transfer.Anchor) float64 { return a.Quant.RTMin }, transfer.Anchor.IntensityRatio)
	aligned := copies(b.runs[run].Peptides)
	for i, e := range transfer.Estimates(shift, aligned) {
		aligned[i].RTMin += e.Fit
	}
	if ratio != nil {
		for i, e := range transfer.Estimates(ratio, aligned) {
			aligned[i].Intensity *= math.Exp2(e.Fit)
		}
	}
	fitMobility(anchors).Apply(lists.Map(aligned, func(p *transfer.Peptide) *float64 { return &p.Mobility }))
	b.Joins = append(b.Joins, Join{
		Run:       run,
		Common:    len(anchors),
		Added:     b.add(run, aligned),
		Span:      shift.Span,
		Widened:   shift.Span != b.Span,
		Indirect:  indirect,
		Unscaled:  ratio == nil && slices.ContainsFunc(aligned, func(p *transfer.Peptide) bool { return p.Intensity > 0 }),
		OtherMass: lists.Count(anchors, func(a transfer.Anchor) bool { return !transfer.SameForm(a.Ident.MassMH, a.Quant.MassMH) }),
	})
	return true
}

// fitMobility takes a run's mobilities to the table's. Peptides from PLGS, which have a class, keep theirs, as in synapter.
func fitMobility(anchors []transfer.Anchor) transfer.MobilityModel {
	var pairs []transfer.MobilityPair
	for _, a := range anchors {
		pair, ok := transfer.NewMobilityPair(a.Quant.Mobility, a.Quant.WholeCharge(), a.Ident.Mobility, a.Ident.WholeCharge())
		if ok && (a.Quant.Class == "" || a.Ident.Class == "") {
			pairs = append(pairs, pair)
		}
	}
	return transfer.FitMobility(pairs)
}

// fit fits a curve to the anchors. It widens a span that would follow single points, and returns nil if
// there are too few points for any span.
func fit(anchors []transfer.Anchor, span float64, x, y func(transfer.Anchor) float64) *loess.Model {
	anchors = slices.DeleteFunc(slices.Clone(anchors), func(a transfer.Anchor) bool { return math.IsNaN(y(a)) })
	if len(anchors) < MinCommon {
		return nil
	}
	if float64(len(anchors))*span < loess.SteadyNeighbours/2 {
		span = loess.SteadySpan(len(anchors))
	}
	model, _ := loess.Fit(lists.Map(anchors, x), lists.Map(anchors, y), span) // It fails only if there are too few points.
	return model
}

// Warnings says what was unusual in aligning a run with the first, given both names.
func (j Join) Warnings(run, first string) (warnings []string) {
	warn := func(when bool, format string, args ...any) {
		if when {
			warnings = append(warnings, run+" "+fmt.Sprintf(format, args...))
		}
	}
	warn(j.Span == 0, "is left out: it has %d peptides in common with %s and the runs aligned to it, and %d are needed to align its times",
		j.Common, first, MinCommon)
	warn(j.Indirect, "has too few peptides in common with %s, so it was aligned through the other runs", first)
	warn(j.Widened, "was aligned by only %d common peptides, so the span was widened to %g", j.Common, j.Span)
	warn(j.Unscaled, "keeps its own scale of intensities: fewer than %d common peptides have one in both runs", MinCommon)
	warn(j.OtherMass > 0, "gives %d peptides another mass than %s does; were both searched with the same fixed modifications?",
		j.OtherMass, first)
	return warnings
}

// Warnings returns the warnings of the first table's joins, and one for each run that the second table leaves out.
func (m *Master) Warnings() (warnings []string) {
	for i, t := range m.Tables {
		for _, j := range t.Joins {
			own := j.Warnings(m.Runs[j.Run], m.Runs[t.Order[0]])
			if i == 0 {
				warnings = append(warnings, own...)
			} else if j.Span == 0 {
				warnings = append(warnings, "in the second master, "+own[0])
			}
		}
	}
	return warnings
}
