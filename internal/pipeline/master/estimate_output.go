package master

import (
	"bufio"
	"cmp"
	"context"
	"encoding/csv"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/report/chart"
	"github.com/pepfleet/pepfleet/internal/report/transferplot"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// isBest is true of one combination at most.
func (e *Estimate) isBest(c master.Combination) bool {
	return e.IsBelow && slices.Equal(c.Runs, e.Best.Runs)
}

// Numbers spells a combination as in 1+2+5.
func Numbers(c master.Combination) string {
	return strings.Join(lists.Map(c.Runs, func(run int) string { return strconv.Itoa(run + 1) }), "+")
}

// Write gives a row for each combination, under synapter's column names.
func (e *Estimate) Write(ctx context.Context, w io.Writer, separator rune) error {
	out := csv.NewWriter(bufio.NewWriterSize(w, 256<<10))
	out.Comma = separator
	// If this write fails, so does every later one.
	_ = out.Write([]string{"incorrect", "unique", "proteotypic", "fdr", "combination", "nbSample", "best"})
	for c := range e.all {
		var proteotypic string
		if c.Proteotypic >= 0 {
			proteotypic = strconv.Itoa(c.Proteotypic)
		}
		err := out.Write([]string{
			strconv.Itoa(c.Incorrect), strconv.Itoa(c.Unique), proteotypic, string(table.Cell{}.Float(c.FDR)),
			Numbers(c), strconv.Itoa(len(c.Runs)), strings.ToUpper(strconv.FormatBool(e.isBest(c))),
		})
		if err = cmp.Or(err, context.Cause(ctx)); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

// Figure draws FDR against size. Of very many combinations it takes a sample, with the best and one of each size.
func (e *Estimate) Figure() chart.Figure {
	const mostPoints = 5000
	var points []transferplot.Combination
	step := 1 + e.Tried/mostPoints
	var seen, size int
	for c := range e.all {
		seen++
		if seen%step == 0 || len(c.Runs) != size || e.isBest(c) {
			size = len(c.Runs)
			points = append(points, transferplot.Combination{
				Runs: size, FDR: c.FDR, Unique: c.Unique, Proteotypic: c.Proteotypic, Best: e.isBest(c),
			})
		}
	}
	figure := transferplot.MasterFDR(points, e.limitFDR)
	if step > 1 {
		figure.Title += fmt.Sprintf(" (%d of %d combinations)", len(points), e.Tried)
	}
	return figure
}
