package report

import (
	"net/url"
	"strings"
)

// Table is left out if it has no rows, and so is a column with no text. One that holds only numbers is aligned right.
type Table struct {
	Caption string
	Head    []string
	Rows    [][]Cell
	// Folded tables open on a click.
	Folded bool
}

// Cell is text, which may link to a file by a relative path with slashes.
type Cell struct{ Text, Link string }

// Row makes cells of texts.
func Row(texts ...string) []Cell {
	cells := make([]Cell, len(texts))
	for i, text := range texts {
		cells[i].Text = text
	}
	return cells
}

// AddRow appends a row of texts.
func (t *Table) AddRow(texts ...string) { t.Rows = append(t.Rows, Row(texts...)) }

func (t *Table) withoutEmptyColumns() Table {
	filled := map[int]bool{}
	for _, row := range t.Rows {
		for i, cell := range row {
			filled[i] = filled[i] || cell.Text != ""
		}
	}
	kept := Table{Caption: t.Caption, Head: pick(t.Head, filled), Folded: t.Folded}
	for _, row := range t.Rows {
		kept.Rows = append(kept.Rows, pick(row, filled))
	}
	return kept
}

// pick returns the items whose indexes are wanted.
func pick[T any](items []T, wanted map[int]bool) (picked []T) {
	for i, item := range items {
		if wanted[i] {
			picked = append(picked, item)
		}
	}
	return picked
}

// numeric finds the columns that hold only numbers.
func numeric(t Table) map[int]bool {
	columns := map[int]bool{}
	for _, row := range t.Rows {
		for i, cell := range row {
			numericSoFar, seen := columns[i]
			columns[i] = (numericSoFar || !seen) && strings.Trim(cell.Text, "0123456789,.%+-−") == ""
		}
	}
	return columns
}

// href keeps a path a path, whatever it holds.
func href(path string) string { return "./" + (&url.URL{Path: path}).EscapedPath() }
