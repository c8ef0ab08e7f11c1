package engine

import (
	"bytes"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/table"
)

// runColumns are the columns of one run, in a table that has a line for each ion.
type runColumns struct {
	name   []byte
	column map[dialect.Field]int
}

func (c runColumns) has(field dialect.Field) bool {
	_, ok := c.column[field]
	return ok
}

// findRuns finds the runs that have a column of times to themselves, and appends their columns to the others.
func findRuns(d dialect.Dialect, header table.Names, columns []table.Column) ([]runColumns, []table.Column) {
	var runs []runColumns
	for _, name := range runNames(header, d.PerRun[dialect.Time]) {
		run := runColumns{name: []byte(name), column: map[dialect.Field]int{}}
		for field := range dialect.Fields {
			titles := slices.Clone(d.PerRun[field])
			for i, ending := range titles {
				titles[i] = name + " " + ending
			}
			if at := dialect.Position(header, titles...); at >= 0 {
				run.column[field] = len(columns)
				columns = append(columns, table.Column{Name: header[at], Numeric: field.IsNumber(), Exact: true})
			}
		}
		runs = append(runs, run)
	}
	return runs, columns
}

// CanRead reports whether a header has a column for any of the fields, for the whole table or for each run.
func CanRead(d dialect.Dialect, header table.Names, fields ...dialect.Field) bool {
	return slices.ContainsFunc(fields, func(f dialect.Field) bool {
		return dialect.Position(header, d.Columns[f]...) >= 0 || runNames(header, d.PerRun[dialect.Time]) != nil && d.PerRun[f] != nil
	})
}

// runNames returns what stands before the endings in a header. R and pandas put points or underscores for spaces.
func runNames(header table.Names, endings []string) (names []string) {
	spaces := strings.NewReplacer(".", " ", "_", " ")
	for _, title := range header {
		for _, ending := range endings {
			cut := len(title) - len(ending) - len(" ")
			if cut > 0 && strings.EqualFold(spaces.Replace(title[cut:]), " "+ending) {
				names = append(names, title[:cut])
			}
		}
	}
	return names
}

// Next moves to the next row, which may be the next run's part of the same line.
func (r *Rows) Next() bool {
	if len(r.runs) == 0 {
		return r.Reader.Next()
	}
	r.turn++
	if r.turn >= len(r.runs) {
		r.turn = 0
		if !r.Reader.Next() {
			return false
		}
	}
	for field, endings := range r.Dialect.PerRun {
		if column, ok := r.runs[r.turn].column[dialect.Field(field)]; ok {
			r.column[field] = column
		} else if endings != nil {
			r.column[field] = absent
		}
	}
	return r.Err() == nil
}

// RunName returns the name of the current row's run.
func (r *Rows) RunName() []byte {
	name := r.Raw(dialect.Run)
	switch {
	case len(r.runs) > 0:
		return r.runs[r.turn].name
	case r.MzTab:
		return r.mzTabRun(name)
	case r.runEnding != nil:
		// The ending is short, and the search is quicker if it begins near it.
		tail := max(len(name)-longestRunEnding, 0)
		if found := r.runEnding.FindIndex(name[tail:]); found != nil {
			return name[:tail+found[0]]
		}
	}
	return name
}

const longestRunEnding = 20

// mzTabRun returns the run of a reference such as ms_run[1]:index=5.
func (r *Rows) mzTabRun(spectrum []byte) []byte {
	reference, _, _ := bytes.Cut(spectrum, []byte(":"))
	switch location := r.Metadata[string(reference)+"-location"]; {
	case strings.HasSuffix(location, ".apl"):
		return nil // MaxQuant lists its peak lists as runs, though each holds spectra of all
	case location == "" || location == "null":
		return reference
	default:
		return []byte(location)
	}
}
