package transfer

import (
	"cmp"
	"math"
	"math/rand/v2"
)

// Search holds the counts of a grid of tolerances, for each span of the retention-time model that was tried.
type Search struct {
	Grid
	Spans []float64
	// Counts has the grid's cells for the first span, then for the second, and so on.
	// If the scorer's options are swept, all that is repeated for each point of the sweep.
	Counts           []Counts
	Targets, Anchors int
	// Aligned says that the lists have no anchors, so the cells can only be compared by their decoys.
	Aligned bool
	// Scores, unless nil, are those that an objective gave the cells.
	Scores []float64
}

// Cell is one cell of a Search.
type Cell struct {
	Tolerance
	Span float64
	// Point is that of the sweep, and 0 without one.
	Point int
	Counts
	// Total is the share of peptides with one candidate, Model that of anchors
	// with only the right one, and Details the share of those among anchors with one.
	Total, Model, Details float64
	// FalseRate is the share of those with one candidate that chance would explain.
	FalseRate float64
	// Objective is the cell's score, which is missing if there is no objective or if that rules the cell out.
	Objective float64
}

// Cell returns the cell of Counts[i].
func (s *Search) Cell(i int) Cell {
	return Cell{
		Tolerance: s.At(i % s.Size()),
		Span:      s.Spans[i/s.Size()%len(s.Spans)],
		Point:     i / s.PointSize(),
		Counts:    s.Counts[i],
		Total:     s.value(Total, i),
		Model:     s.value(Model, i),
		Details:   s.value(Details, i),
		FalseRate: s.Counts[i].falseRate(),
		Objective: s.value(Objective, i),
	}
}

// PointSize is the number of cells for each point of a sweep.
func (s *Search) PointSize() int { return len(s.Spans) * s.Size() }

// byChance is how many peptides would have one candidate if none were in the run.
func (c *Counts) byChance() float64 { return float64(c[DecoyUnique]) / DecoysPerTarget }

func (c *Counts) falseRate() float64 {
	if c[Unique] == 0 {
		return math.NaN()
	}
	return min(1, c.byChance()/float64(c[Unique]))
}

// Criterion is a way to choose the best cell.
type Criterion string

// The criteria. Auto is Model, with ties broken by Details. On aligned lists it is
// the right transfers less the false ones, as a share of the peptides.
const (
	Auto    Criterion = "auto"
	Model   Criterion = "model"
	Total   Criterion = "total"
	Details Criterion = "details"
)

// Objective is the criterion of a search whose cells have been scored by a plugin.
const Objective Criterion = "objective"

// Criteria lists those that need no plugin.
func Criteria() []Criterion { return []Criterion{Auto, Model, Total, Details} }

// Criteria lists those that the search can choose by.
func (s *Search) Criteria() []Criterion {
	if s.Scores == nil {
		return Criteria()
	}
	return append(Criteria(), Objective)
}

func (s *Search) value(criterion Criterion, i int) float64 {
	switch c := &s.Counts[i]; {
	case criterion == Objective && s.Scores == nil:
		return math.NaN()
	case criterion == Objective:
		return s.Scores[i]
	case criterion == Auto && s.Aligned:
		return (float64(c[Unique]) - 2*c.byChance()) / float64(s.Targets)
	case criterion == Total:
		return float64(c[Unique]) / float64(s.Targets)
	case criterion == Details:
		return float64(c[UniqueRight]) / float64(c[UniqueRight]+c[UniqueWrong])
	default:
		return float64(c[UniqueRight]) / float64(s.Anchors)
	}
}

// Choice is the best cell under a criterion.
type Choice struct {
	Criterion Criterion
	Cell
	// Value is missing if no cell has one. Tied counts the cells that share it.
	Value float64
	Tied  int
}

// Best returns the best cell. Ties go to the smallest IMDiff, then PPM, then NSD, then to the largest span, and then to the first point.
func (s *Search) Best(criterion Criterion) Choice { return s.bestOf(criterion, 0, len(s.Counts)) }

// BestAt is Best among the cells of one point of the sweep.
func (s *Search) BestAt(criterion Criterion, point int) Choice {
	return s.bestOf(criterion, point*s.PointSize(), (point+1)*s.PointSize())
}

func (s *Search) bestOf(criterion Criterion, first, end int) Choice {
	best := Choice{Criterion: criterion, Cell: s.Cell(first), Value: math.NaN()}
	for i := first; i < end; i++ {
		switch value := s.value(criterion, i); {
		case value == best.Value:
			best.Tied++
			if cell := s.Cell(i); winsTie(criterion, cell, best.Cell) {
				best.Cell = cell
			}
		case cmp.Less(best.Value, value): // NaN is less than any number.
			best = Choice{Criterion: criterion, Cell: s.Cell(i), Value: value, Tied: 1}
		}
	}
	return best
}

func winsTie(criterion Criterion, a, b Cell) bool {
	if order := cmp.Compare(a.Details, b.Details); criterion == Auto && order != 0 {
		return order > 0
	}
	return cmp.Or(cmp.Compare(a.IMDiff, b.IMDiff), cmp.Compare(a.PPM, b.PPM), cmp.Compare(a.NSD, b.NSD), cmp.Compare(b.Span, a.Span)) < 0
}

// Subset returns n of the targets, drawn by seed, in their order. The same
// seed draws the same positions from any list of that length.
func Subset(targets []Target, n int, seed uint64) []Target {
	random := rand.NewPCG(seed, 0)
	drawn := make([]Target, 0, n)
	for i, t := range targets {
		if random.Uint64()%uint64(len(targets)-i) < uint64(n-len(drawn)) {
			drawn = append(drawn, t)
		}
	}
	return drawn
}
