package runs

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/engine"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

const proton = chem.ProtonDa

// rows reads the rows of runs.
type rows struct {
	*engine.Rows
	// count is the number of the current row.
	count int
	clock
}

// need is something that a table must have, and the fields that can give it.
type need struct {
	what   string
	fields []dialect.Field
}

var (
	needPeptides    = need{"peptides", []dialect.Field{dialect.Sequence, dialect.Modified}}
	needTimes       = need{"retention times", []dialect.Field{dialect.Time, dialect.ScanTime, dialect.PeakStart}}
	needMasses      = need{"masses", massFields}
	needIntensities = need{"intensities", []dialect.Field{dialect.Intensity}}
)

// openRows recognises a table and selects its columns.
func openRows(s *table.Source, kind dialect.Kind, o Options, needs ...need) (*rows, error) {
	d, header := dialect.Recognise(s, kind, slices.Collect(maps.Values(o.Columns))...)
	plain := dialect.PlainTable(kind)
	switch foreign := d.Kind != kind || d.Name == dialect.PLGS; {
	case foreign && len(o.Columns) == 0:
		return nil, fmt.Errorf("%s holds %s (%s), where %s are expected", s.File(), d.Kind, d.Name, kind)
	case foreign:
		d = plain
	case !d.MassDecides && checkNeeds(d, header, needs) != nil && checkNeeds(plain, header, needs) == nil:
		d = plain // the table only borrows some names from a tool
	}
	if o.MeasuredMZ && d.Name == dialect.Plain && kind == dialect.Identifications {
		d.Columns[dialect.ObservedMZ] = []string{"mz"}
	}
	mapped, err := o.Columns.apply(&d)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.File(), err)
	}
	if o.Unit == dialect.Minutes || o.Unit == dialect.Seconds {
		d.Unit = o.Unit
	}
	for field := range slices.Chunk(mapped, 1) {
		needs = append(needs, need{fields: field}) // each column that the user named must be there
	}
	if len(o.Columns) == 0 && kind == dialect.Features {
		needs = append(needs, needIntensities)
	}
	if err := checkNeeds(d, header, needs); err != nil {
		return nil, fmt.Errorf("%s: %w", s.File(), err)
	}
	chooseSearchScore(&d, s.Metadata)
	t, err := engine.Select(s, d, header)
	return &rows{Rows: t}, err
}

func checkNeeds(d dialect.Dialect, header table.Names, needs []need) error {
	var missing []string
	what := ""
	for _, n := range needs {
		var names []string
		for _, field := range n.fields {
			names = append(names, d.Columns[field]...)
		}
		switch {
		case engine.CanRead(d, header, n.fields...):
		case names == nil:
			return fmt.Errorf("this table of %s has no %s; give one of the tool's tables that has them, or say which column to use",
				d.Name, n.what)
		case !slices.Contains(missing, names[0]):
			missing = append(missing, names[0])
			what = n.what
		}
	}
	advice := "this looks like a table of " + d.Name + "; export it again, or say which column to use"
	if d.Name == dialect.Plain {
		advice = "the table is of no known tool, so rename its columns, or say which to use"
	} else if len(missing) == 1 && what != "" {
		advice = "this looks like a table of " + d.Name + " without " + what + "; export one that has them, or say which column to use"
	}
	switch len(missing) {
	case 0:
		return nil
	case 1:
		return fmt.Errorf("the column %s is missing; %s%s", missing[0], advice, suggest.Hint(missing[0], header))
	default:
		return fmt.Errorf("the columns %s are missing; %s", strings.Join(missing, ", "), advice)
	}
}

// leastMobility is below any that is measured. Tools write 0, or AlphaDIA 1e-6, where there is none.
const leastMobility = 1e-5

func (r *rows) mobility() float64 {
	if mobility := r.Number(dialect.Mobility); mobility > leastMobility {
		return mobility
	}
	return math.NaN()
}

// isTotals recognises the row that a spreadsheet adds below a table, by its label in the
// first column or in that of the name. A run may be called Total too, if it has several rows.
func (r *rows) isTotals(beginsRun bool) bool {
	if isTotalsLabel(r.Cell(dialect.Run)) {
		return beginsRun && r.IsLast()
	}
	return isTotalsLabel(r.Cell(dialect.Sequence)) || isTotalsLabel(r.Cell(dialect.FeatureID)) || isTotalsLabel(r.First())
}

func isTotalsLabel(cell []byte) bool { return string(cell) == "Total" || string(cell) == "Grand Total" }

// readRuns calls add for each row, with the row's run. add returns the reason for which it drops a row, or "".
func readRuns[R run](r *rows, newRun func(Tally) R, add func(R) Reason) (runs []R, err error) {
	byName := map[string]R{}
	for r.count = 1; r.Next(); r.count++ {
		name := r.RunName()
		current, known := byName[string(name)]
		if !known {
			name = bytes.Clone(name) // a look at the next rows would overwrite it
		}
		isTotals := r.isTotals(!known)
		switch {
		case known:
		case isTotals && runs != nil:
			current = runs[len(runs)-1] // the row is counted there, and begins no run
		default:
			current = newRun(Tally{Name: string(text.ToUTF8(name)), Dropped: map[Reason]int{}})
			byName[string(name)] = current
			runs = append(runs, current)
		}
		current.tally().Rows++
		if isTotals {
			current.tally().Dropped[Totals]++
		} else if reason := add(current); reason != "" {
			current.tally().Dropped[reason]++
		}
	}
	if r.Err() == nil && len(runs) == 0 {
		return nil, fmt.Errorf("%s has a header, but no %s", r.File(), r.Dialect.Kind)
	}
	return runs, r.Err()
}
