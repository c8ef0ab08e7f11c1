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

// entry is a peptide of a master, and the index of the run that it came from.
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

// columns lists what is read. All but the version are optional, so that a newer
// file is refused for its version and not for its columns.
func columns() (all []table.Column) {
	all = []table.Column{{Name: versionColumn}}
	for _, suffix := range []string{"", secondSuffix} {
		for _, f := range fieldsOf(&transfer.Peptide{}) {
			all = append(all, table.Column{Name: f.name + suffix, Numeric: f.number != nil, Optional: true})
		}
	}
	for _, name := range slices.Concat(libraryHeader, []string{idColumn, fromColumn, fromColumn + secondSuffix, rowColumn, aboutColumn}) {
		all = append(all, table.Column{Name: name, Optional: true})
	}
	return all
}

// Read reads a master whose rows may be in any order. It refuses one that has lost rows.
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
	m := &reader{Reader: t, at: map[string]int{}}
	missing := ""
	for i, c := range wanted {
		m.at[c.Name] = i
		if !t.Has(i) {
			missing = c.Name
		}
	}
	for t.Next() {
		switch given := t.Int(m.at[versionColumn]); {
		case given > version:
			t.Fail("this master is of version %d, and this pepfleet reads up to %d; use a newer pepfleet, or build the master again",
				given, version)
		case missing != "":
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

// text returns a cell of text. NA, which R writes in an empty column, counts as empty, except as a sequence.
func (m *reader) text(column string) string {
	if text := m.Text(m.at[column]); text != "NA" || strings.HasPrefix(column, "peptide.seq") {
		return unescapeFormula(text)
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
	switch about := m.text(aboutColumn); {
	case about == "":
	case m.contents != nil:
		m.Fail("a second master begins here; give all runs to one master build")
	default:
		if err := json.Unmarshal([]byte(unescapeR(about)), &m.contents); err != nil {
			m.Fail("column %s is damaged: %w", aboutColumn, err)
		}
	}
}

func (m *reader) readPeptide(suffix string, id int64, row int) entry {
	p := &transfer.Peptide{Row: row, FeatureID: id}
	for _, f := range fieldsOf(p) {
		switch {
		case f.text != nil:
			*f.text = m.text(f.name + suffix)
			if f.required && *f.text == "" {
				m.Fail("column %s has no value", f.name+suffix)
			}
		case f.required:
			*f.number = m.Required(m.at[f.name+suffix])
		default:
			*f.number = m.Float(m.at[f.name+suffix])
		}
	}
	if p.MassMH <= 0 {
		m.Fail("column peptide.mhp%s: a mass must be above 0", suffix)
	}
	return entry{p, int(m.Int(m.at[fromColumn+suffix])) - 1}
}

func (m *reader) readFragments(p *transfer.Peptide) {
	labels := strings.Split(m.text(labelsColumn), listSeparator)
	masses := m.numberList(massesColumn, len(labels))
	intensities := m.numberList(intensitiesColumn, len(labels))
	runs := m.numberList(runsColumn, len(labels))
	ion := master.LibraryIon(p, m.Required(m.at[libraryMHColumn]), m.Required(m.at[libraryIntColumn]))
	for i, label := range labels {
		ion.Label = label
		ion.Mass, ion.Intensity = masses[i], intensities[i]
		ion.Run = int(runs[i])
		m.library = append(m.library, ion)
	}
}

// numberList reads a cell that must list n numbers. It returns n values even if it fails.
func (m *reader) numberList(column string, n int) []float64 {
	items := strings.Split(m.text(column), listSeparator)
	values := make([]float64, n)
	for i, item := range items {
		x, err := strconv.ParseFloat(strings.Replace(item, ",", ".", 1), 64)
		if err != nil || len(items) != n || math.IsNaN(x) || math.IsInf(x, 0) {
			m.Fail("column %s must have a number for each of the %d labels in %s", column, n, labelsColumn)
			break
		}
		values[i] = x
	}
	return values
}

// assemble puts the rows back in order, and checks them against what the column "about" says.
func (m *reader) assemble() (*File, error) {
	if m.contents == nil {
		return nil, errors.New("no row says how the master was made, in the column " + aboutColumn)
	}
	slices.SortStableFunc(m.library, func(a, b fragment.Ion) int { return cmp.Compare(a.FeatureID, b.FeatureID) })
	f := &File{Master: &master.Master{Runs: m.contents.Runs, Library: m.library}, About: m.contents.About}
	for i, entries := range m.entries {
		written := m.contents.Tables[i]
		if len(entries) != written.Peptides {
			return nil, fmt.Errorf("master %d has %d peptides, but was written with %d", i+1, len(entries), written.Peptides)
		}
		slices.SortFunc(entries, func(a, b entry) int { return cmp.Compare(a.Row, b.Row) })
		t := master.Table{Order: written.Order, Joins: written.Joins}
		for row, e := range entries {
			if e.Row != row+1 {
				return nil, fmt.Errorf("the rows of master %d are not numbered from 1 to %d", i+1, len(entries))
			}
			t.Peptides = append(t.Peptides, e.Peptide)
			t.From = append(t.From, e.from)
		}
		if !refersToRuns(&t, len(f.Runs)) {
			return nil, fmt.Errorf("master %d refers to a run that it does not list", i+1)
		}
		f.Tables[i] = t
	}
	return f, nil
}

// refersToRuns reports whether every index of a run in t is below runs.
func refersToRuns(t *master.Table, runs int) bool {
	indexes := slices.Concat(t.From, t.Order)
	for _, j := range t.Joins {
		indexes = append(indexes, j.Run)
	}
	return len(indexes) == 0 || len(t.Order) > 0 && slices.Min(indexes) >= 0 && slices.Max(indexes) < runs
}

// unescapeR mends JSON whose quotes R's write.table has escaped with backslashes.
// The table reader took the first of these quotes for the end of the quoted part of the cell.
func unescapeR(about string) string {
	if rest, ok := strings.CutPrefix(about, `{\`); ok {
		return `{"` + strings.ReplaceAll(strings.TrimSuffix(rest, `"`), `\"`, `"`)
	}
	return about
}
