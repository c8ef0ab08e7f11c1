package runs

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/suggest"
)

const (
	proton    = float64(chem.Proton) / 1e9
	maxCharge = 1000
	// longestGradient tells units apart: few gradients are longer than this in minutes, and fewer shorter in seconds.
	longestGradient = 400
)

// rows reads a table by field, in this package's units.
type rows struct {
	*table.Reader
	dialect dialect.Dialect
	// count is the number of the current row, and latest the greatest time so far.
	count  int
	latest float64
}

// openRows recognises a table and selects its columns. It must have at least one field of each set in needs.
func openRows(s *table.Source, kind dialect.Kind, o Options, needs ...[]dialect.Field) (*rows, error) {
	d, header := dialect.Recognise(s, kind, slices.Collect(maps.Values(o.Columns))...)
	switch foreign := d.Kind != kind || d.Name == dialect.PLGS; {
	case foreign && len(o.Columns) == 0:
		return nil, fmt.Errorf("%s holds %s (%s), where %s are expected", s.File(), d.Kind, d.Name, kind)
	case foreign:
		d = dialect.PlainTable(kind)
	}
	mapped, err := o.Columns.apply(&d)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", s.File(), err)
	}
	if o.Unit == dialect.Minutes || o.Unit == dialect.Seconds {
		d.Unit = o.Unit
	}
	needs = slices.AppendSeq(needs, slices.Chunk(mapped, 1)) // each column that the user named must be there
	if len(o.Columns) == 0 && kind == dialect.Features {
		needs = append(needs, []dialect.Field{dialect.Intensity})
	}
	if err := checkNeeds(d, header, needs); err != nil {
		return nil, fmt.Errorf("%s: %w", s.File(), err)
	}
	t, err := s.Select(columnsOf(d, header))
	return &rows{Reader: t, dialect: d}, err
}

// columnsOf returns a column for each field, under the first of its names that the header has.
func columnsOf(d dialect.Dialect, header table.Names) []table.Column {
	columns := slices.Repeat([]table.Column{{Optional: true}}, int(dialect.Fields))
	for field, names := range d.Columns {
		if i := slices.IndexFunc(names, header.Has); i >= 0 {
			columns[field] = table.Column{Name: names[i], Numeric: dialect.Field(field) >= dialect.Mass}
		}
	}
	return columns
}

func checkNeeds(d dialect.Dialect, header table.Names, needs [][]dialect.Field) error {
	var missing []string
	for _, fields := range needs {
		var names []string
		for _, field := range fields {
			names = append(names, d.Columns[field]...)
		}
		if !slices.ContainsFunc(names, header.Has) && !slices.Contains(missing, names[0]) {
			missing = append(missing, names[0])
		}
	}
	advice := "this looks like a table of " + d.Name + "; export it again, or say which column to use"
	if d.Name == dialect.Plain {
		advice = "the table is of no known tool, so rename its columns, or say which to use"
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

func (r *rows) has(f dialect.Field) bool { return r.Has(int(f)) }

// cell is empty for a missing value.
func (r *rows) cell(f dialect.Field) []byte {
	if cell := r.Bytes(int(f)); !table.IsMissing(cell) {
		return cell
	}
	return nil
}

func (r *rows) number(f dialect.Field) float64 { return r.Float(int(f)) }

// positive returns NaN for 0 or less, which tools write where they did not measure a value.
func (r *rows) positive(f dialect.Field) float64 {
	if x := r.number(f); x > 0 {
		return x
	}
	return math.NaN()
}

// voltage returns the FAIMS voltage, or 0 if the row has none.
func (r *rows) voltage() float64 {
	if volts := r.number(dialect.FAIMS); !math.IsNaN(volts) {
		return volts
	}
	return 0
}

// charge is 0 if it is unknown.
func (r *rows) charge() int {
	z := r.number(dialect.Charge)
	if _, digits, ok := cutLast(r.cell(dialect.Precursor), "_."); ok && math.IsNaN(z) {
		z, _ = strconv.ParseFloat(string(digits), 64)
	}
	switch {
	case math.IsNaN(z):
		return 0
	case z != math.Trunc(z) || z < 0 || z > maxCharge:
		r.Fail("%g is not the charge of a positive ion", z)
		return 0
	}
	return int(z)
}

func cutLast(s []byte, separator string) (before, after []byte, found bool) {
	if i := bytes.LastIndex(s, []byte(separator)); i >= 0 {
		return s[:i], s[i+len(separator):], true
	}
	return s, nil, false
}

// massMH takes whichever mass the row has, or returns NaN.
func (r *rows) massMH(charge int) float64 {
	if mh := r.positive(dialect.MH); mh > 0 {
		return mh
	}
	return r.protonated(dialect.Mass, dialect.MZ, charge)
}

// protonated returns the mass with one proton, from a neutral mass or else from m/z and the charge.
func (r *rows) protonated(neutral, mz dialect.Field, charge int) float64 {
	if mass := r.positive(neutral); mass > 0 || charge == 0 {
		return mass + proton
	}
	return (r.positive(mz)-proton)*float64(charge) + proton
}

// time is in the table's own unit; see perMinute. Of several times in an mzTab file, it is the first.
func (r *rows) time() (t float64) {
	if first, _, several := bytes.Cut(r.cell(dialect.Time), []byte("|")); several && r.MzTab {
		var err error
		if t, err = strconv.ParseFloat(string(first), 64); err != nil || math.IsInf(t, 0) {
			r.Fail("%q is not a retention time", first)
		}
	} else {
		t = r.number(dialect.Time)
	}
	if t > r.latest {
		r.latest = t
	}
	return t
}

// perMinute returns how many of the table's units make a minute, once all rows are read.
func (r *rows) perMinute() (n float64, notes []string) {
	unit := r.dialect.Unit
	if unit == dialect.AutoUnit {
		unit = dialect.Seconds
		if r.latest <= longestGradient || strings.Contains(r.Metadata["software[1]"], "MaxQuant") {
			unit = dialect.Minutes
		}
		notes = append(notes, fmt.Sprintf("%s: the times reach %.4g, and are taken to be in %s", r.File(), r.latest, unit))
	}
	if unit == dialect.Seconds {
		return 60, notes
	}
	return 1, notes
}

// isTotals recognises the row that a spreadsheet adds below a table, by its label in the
// first column or in that of the name. A run may be called Total too, if it has several rows.
func (r *rows) isTotals(beginsRun bool) bool {
	if isTotalsLabel(r.cell(dialect.Run)) {
		return beginsRun && r.IsLast()
	}
	return isTotalsLabel(r.cell(dialect.Sequence)) || isTotalsLabel(r.cell(dialect.FeatureID)) || isTotalsLabel(r.First())
}

func isTotalsLabel(cell []byte) bool { return string(cell) == "Total" || string(cell) == "Grand Total" }

// runName returns the name of the current row's run.
func (r *rows) runName() []byte {
	name := r.Bytes(int(dialect.Run))
	switch r.dialect.Name {
	case dialect.FragPipe: // RUN.SCAN.SCAN.CHARGE
		for range 3 {
			if before, digits, _ := cutLast(name, "."); len(bytes.Trim(digits, "0123456789")) == 0 {
				name = before
			}
		}
	case dialect.MzTab: // ms_run[1]:index=5
		reference, _, _ := bytes.Cut(name, []byte(":"))
		switch location := r.Metadata[string(reference)+"-location"]; {
		case strings.HasSuffix(location, ".apl"):
			return nil // MaxQuant lists its peak lists as runs, though each holds spectra of all
		case location == "" || location == "null":
			return reference
		default:
			return []byte(location)
		}
	}
	return name
}

// readRuns calls add for each row, with the row's run. add returns the reason for which it drops a row, or "".
func readRuns[R run](r *rows, newRun func(Tally) R, add func(R) Reason) (runs []R, err error) {
	byName := map[string]R{}
	for r.count = 1; r.Next(); r.count++ {
		current, known := byName[string(r.runName())]
		isTotals := r.isTotals(!known)
		switch {
		case known:
		case isTotals && runs != nil:
			current = runs[len(runs)-1] // the row is counted there, and begins no run
		default:
			current = newRun(Tally{Name: string(text.ToUTF8(r.runName())), Dropped: map[Reason]int{}})
			byName[string(r.runName())] = current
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
		return nil, fmt.Errorf("%s has a header, but no %s", r.File(), r.dialect.Kind)
	}
	return runs, r.Err()
}
