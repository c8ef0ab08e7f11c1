package plugin

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/sweep"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// At returns the reference with the options of a sweep's point.
func (r Ref) At(s sweep.Sweep, point int) Ref {
	if len(s) > 0 {
		r.Options = s.Options(point, r.Name, r.Options)
	}
	return r
}

// SweepColumns returns the columns that an objective gets for the axes of a sweep. points has that of each cell.
func SweepColumns(s sweep.Sweep, points []int) (columns []*pluginv1.GridColumn) {
	for axis, a := range s {
		column := &pluginv1.GridColumn{Name: a.Name()}
		if numbers := a.Numbers(); numbers != nil {
			column.Numbers = lists.Map(points, func(point int) float64 { return numbers[s.Index(point, axis)] })
		} else {
			column.Texts = lists.Map(points, func(point int) string { return s.Value(point, axis) })
		}
		columns = append(columns, column)
	}
	return columns
}

// Judge is ScoreGrid for a search that must have a winner.
func (h *Host) Judge(ctx context.Context, objective Ref, grid *pluginv1.Grid) ([]float64, error) {
	scores, err := h.ScoreGrid(ctx, objective, grid)
	if err == nil && !slices.ContainsFunc(scores, func(score float64) bool { return !math.IsNaN(score) }) {
		return nil, fmt.Errorf("plugin %s: it rules out every cell of the grid", objective.ID())
	}
	return scores, err
}
