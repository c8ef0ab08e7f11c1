// Package featurelist writes the table of pepfleet's own features, which package runs reads as a plain list.
package featurelist

import (
	"iter"
	"math"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/spectrum"
)

// Row is a feature with its run and its number in that run, from 1.
type Row struct {
	Run string
	ID  int
	*spectrum.Feature
}

// Rows returns those of one run.
func Rows(run string, features []spectrum.Feature) iter.Seq[Row] {
	return lists.Generate(len(features), func(i int) Row { return Row{run, i + 1, &features[i]} })
}

// Fields returns the table's columns.
func Fields() []table.Field[Row] {
	return []table.Field[Row]{
		table.Text("run", func(r Row) string { return r.Run }),
		table.Number("id", func(r Row) int { return r.ID }),
		fixed("mz", 6, func(r Row) float64 { return r.MZ }),
		table.Number("charge", func(r Row) int { return r.Charge }),
		fixed("mass", 6, func(r Row) float64 { return r.Mass }),
		fixed("rt", 5, func(r Row) float64 { return r.RTMin }),
		fixed("rt_start", 5, func(r Row) float64 { return r.StartMin }),
		fixed("rt_end", 5, func(r Row) float64 { return r.EndMin }),
		intensity("intensity", func(r Row) float64 { return r.Intensity }),
		fixed("mobility", 4, func(r Row) float64 { return r.Mobility }),
		table.Number("faims", faims),
		table.Text("polarity", func(r Row) string { return Polarity(r.Negative) }),
		fixed("quality", 3, func(r Row) float64 { return r.Quality }),
		fixed("isotope_fit", 3, func(r Row) float64 { return r.IsotopeFit }),
		table.Number("isotopes", func(r Row) int { return r.Isotopes }),
		table.Number("scans", func(r Row) int { return r.Scans }),
		intensity("height", func(r Row) float64 { return r.Height }),
	}
}

// Polarity returns a word, since a spreadsheet would take a sign for a formula.
func Polarity(negative bool) string {
	if negative {
		return "negative"
	}
	return "positive"
}

func faims(r Row) float64 {
	if r.FAIMS == 0 {
		return math.NaN()
	}
	return r.FAIMS
}

// fixed returns a column with so many decimals.
func fixed(name string, decimals int, get func(Row) float64) table.Field[Row] {
	return table.Field[Row]{Name: name, Append: func(cell table.Cell, r Row) table.Cell {
		if math.IsNaN(get(r)) {
			return cell
		}
		return strconv.AppendFloat(cell, get(r), 'f', decimals, 64)
	}}
}

// intensity returns a column with the precision of a centroid's intensity, whose scale depends on the instrument.
func intensity(name string, get func(Row) float64) table.Field[Row] {
	const digits = 7
	return table.Field[Row]{Name: name, Append: func(cell table.Cell, r Row) table.Cell {
		return strconv.AppendFloat(cell, get(r), 'g', digits, 64)
	}}
}
