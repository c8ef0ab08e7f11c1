package masterfile

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

type entry struct {
	*transfer.Peptide
	from int
}

type reader struct {
	*table.Reader
	// at has the index of each column.
	at       map[string]int
	contents *contents
	entries  [2][]entry
	library  []fragment.Ion
}

// columns are all optional but the version, so that a newer file is refused for its version and not for its columns.
func columns() (all []table.Column) {
	all = []table.Column{{Name: versionColumn}}
	for _, suffix := range []string{"", secondSuffix} {
		for _, f := range fieldsOf(&transfer.Peptide{}) {
			all = append(all, table.Column{Name: f.name + suffix, Numeric: f.number != nil, Optional: true})
		}
	}
	for _, name := range append(libraryHeader(), idColumn, fromColumn, fromColumn+secondSuffix, rowColumn, aboutColumn) {
		all = append(all, table.Column{Name: name, Optional: true})
	}
	return all
}

// Read takes the rows in any order, and refuses a master that has lost some.
func Read(r io.Reader, file string) (*File, error) { return table.Parse(r, file, ReadTable) }

// ReadTable is Read for a table that is already open.
func ReadTable(src *table.Source) (*File, error) {
	if !IsTable(src) {
		return nil, fmt.Errorf("%s is not a master: it has no column %s; make one with master build", src.File(), versionColumn)
	}
	wanted := columns()
	t, err := src.Select(wanted)
	if err != nil {
		return nil, err
	}
	m, missing := &reader{Reader: t, at: map[string]int{}}, ""
	for i, c := range wanted {
		if m.at[c.Name] = i; !t.Has(i) {
			missing = c.Name
		}
	}
	for t.Next() {
		if v := t.Int(m.at[versionColumn]); v > version {
			t.Fail("this master is of version %d, and this pepfleet reads up to %d; use a newer pepfleet, or build the master again", v, version)
		} else if missing != "" {
			t.Fail("the master has lost its column %s; build it again", missing)
		}
		m.readRow()
	}
	if t.Err() != nil {
		return nil, t.Err()
	}
	f, err := m.assemble()
	if err != nil {
		return nil, fmt.Errorf("%s: %w; if it was cut short or edited, build the master again", src.File(), err)
	}
	return f, nil
}

// text takes NA, as R writes an empty column, for nothing.
func (m *reader) text(column string) string {
	if text := m.Text(m.at[column]); text != "NA" || strings.HasPrefix(column, "peptide.seq") {
		return unguard(text)
	}
	return ""
}

func (m *reader) readRow() {
	id := m.Int(m.at[idColumn])
	first := m.readPeptide("", id, int(id))
	m.entries[0] = append(m.entries[0], first)
	if m.text(rowColumn) != "" {
		m.entries[1] = append(m.entries[1], m.readPeptide(secondSuffix, id, int(m.Int(m.at[rowColumn]))))
	}
	if m.text(massesColumn) != "" {
		m.readFragments(first.Peptide)
	}
	if about := m.text(aboutColumn); about != "" {
		if m.contents != nil {
			m.Fail("a second master begins here; give all runs to one master build")
		} else if err := json.Unmarshal([]byte(unescapeR(about)), &m.contents); err != nil {
			m.Fail("column %s is damaged: %w", aboutColumn, err)
		}
	}
}

func (m *reader) readPeptide(suffix string, id int64, row int) entry {
	p := &transfer.Peptide{Row: row, FeatureID: id}
	for _, f := range fieldsOf(p) {
		var isMissing bool
		if f.text != nil {
			*f.text = m.text(f.name + suffix)
			isMissing = *f.text == ""
		} else {
			*f.number = m.Float(m.at[f.name+suffix])
			isMissing = math.IsNaN(*f.number)
		}
		if f.required && isMissing {
			m.Fail("column %s has no value", f.name+suffix)
		}
	}
	if p.MassMH <= 0 {
		m.Fail("column peptide.mhp%s: a mass must be above 0", suffix)
	}
	return entry{p, int(m.Int(m.at[fromColumn+suffix])) - 1}
}

func (m *reader) readFragments(p *transfer.Peptide) {
	labels := strings.Split(m.text(labelsColumn), listSeparator)
	numbers := func(column string) []float64 {
		items, values := strings.Split(m.text(column), listSeparator), make([]float64, len(labels))
		for i := range values {
			x, err := strconv.ParseFloat(strings.Replace(items[min(i, len(items)-1)], ",", ".", 1), 64)
			if values[i] = x; err != nil || len(items) != len(labels) || math.IsNaN(x) || math.IsInf(x, 0) {
				m.Fail("column %s must have a number for each of the %d labels in %s", column, len(labels), labelsColumn)
			}
		}
		return values
	}
	masses, intensities, runs := numbers(massesColumn), numbers(intensitiesColumn), numbers(runsColumn)
	ion := master.LibraryIon(p, m.Required(m.at[libraryMHColumn]), m.Required(m.at[libraryIntColumn]))
	for i, label := range labels {
		ion.Label, ion.Mass, ion.Intensity, ion.Run = label, masses[i], intensities[i], int(runs[i])
		m.library = append(m.library, ion)
	}
}

func (m *reader) assemble() (*File, error) {
	if m.contents == nil {
		return nil, errors.New("no row says how the master was made, in the column " + aboutColumn)
	}
	slices.SortStableFunc(m.library, func(a, b fragment.Ion) int { return cmp.Compare(a.FeatureID, b.FeatureID) })
	f := &File{&master.Master{Runs: m.contents.Runs, Library: m.library}, m.contents.About}
	for i, entries := range m.entries {
		c, t := m.contents.Tables[i], &f.Tables[i]
		if len(entries) != c.Peptides {
			return nil, fmt.Errorf("master %d has %d peptides, but was written with %d", i+1, len(entries), c.Peptides)
		}
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.Row, b.Row) })
		for row, e := range entries {
			if e.Row != row+1 {
				return nil, fmt.Errorf("the rows of master %d are not numbered from 1 to %d", i+1, len(entries))
			}
			t.Peptides, t.From = append(t.Peptides, e.Peptide), append(t.From, e.from)
		}
		if t.Order, t.Joins = c.Order, c.Joins; !refersToRuns(t, len(f.Runs)) {
			return nil, fmt.Errorf("master %d refers to a run that it does not list", i+1)
		}
	}
	return f, nil
}

func refersToRuns(t *master.Table, runs int) bool {
	indexes := slices.Concat(t.From, t.Order)
	for _, j := range t.Joins {
		indexes = append(indexes, j.Run)
	}
	return len(indexes) == 0 || len(t.Order) > 0 && slices.Min(indexes) >= 0 && slices.Max(indexes) < runs
}

// unescapeR mends JSON that R's write.table has quoted with backslashes, the first of which ended the quoted part of the cell.
func unescapeR(about string) string {
	if rest, ok := strings.CutPrefix(about, `{\`); ok {
		return `{"` + strings.ReplaceAll(strings.TrimSuffix(rest, `"`), `\"`, `"`)
	}
	return about
}
