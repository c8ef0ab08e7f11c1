package masterfile

import (
	"bufio"
	"encoding/csv"
	"encoding/json"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

// writeRows writes a header and n rows.
func writeRows(w io.Writer, separator rune, header []string, n int, row func(i int) []string) error {
	out := csv.NewWriter(bufio.NewWriterSize(w, 256<<10))
	out.Comma = separator
	_ = out.Write(header) // out keeps its first error
	for i := range n {
		if err := out.Write(row(i)); err != nil {
			return err
		}
	}
	out.Flush()
	return out.Error()
}

func peptideHeader(suffix string) []string {
	names := lists.Map(fieldsOf(&transfer.Peptide{}), func(f field) string { return f.name + suffix })
	return append(names, fromColumn+suffix)
}

func peptideCells(t *master.Table, i int) (cells []string) {
	for _, f := range fieldsOf(t.Peptides[i]) {
		if f.text != nil {
			cells = append(cells, escapeFormula(*f.text))
		} else {
			cells = append(cells, formatNumber(*f.number))
		}
	}
	return append(cells, strconv.Itoa(t.From[i]+1))
}

var libraryHeader = []string{labelsColumn, massesColumn, intensitiesColumn, runsColumn, libraryMHColumn, libraryIntColumn}

func libraryCells(ions []fragment.Ion) []string {
	if len(ions) == 0 {
		return make([]string, len(libraryHeader))
	}
	var labels, masses, intensities, runs []string
	for _, ion := range ions {
		labels = append(labels, ion.Label)
		masses = append(masses, formatNumber(ion.Mass))
		intensities = append(intensities, formatNumber(ion.Intensity))
		runs = append(runs, strconv.Itoa(ion.Run))
	}
	return []string{
		escapeFormula(strings.Join(labels, listSeparator)),
		strings.Join(masses, listSeparator),
		strings.Join(intensities, listSeparator),
		strings.Join(runs, listSeparator),
		formatNumber(ions[0].PrecursorMH),
		formatNumber(ions[0].PrecursorIntensity),
	}
}

// Write stores the whole master, with tabs or commas between fields.
func (f *File) Write(w io.Writer, separator rune) error {
	c := contents{About: f.About, Runs: f.Runs}
	for i, t := range f.Tables {
		c.Tables[i] = tableContents{Peptides: len(t.Peptides), Order: t.Order, Joins: t.Joins}
	}
	about, err := json.Marshal(c)
	if err != nil {
		return err
	}
	first, second := &f.Tables[0], &f.Tables[1]
	secondRows := map[int64]int{}
	for i, p := range second.Peptides {
		secondRows[p.FeatureID] = i
	}
	ions := map[int64][]fragment.Ion{}
	for _, ion := range f.Library {
		ions[ion.FeatureID] = append(ions[ion.FeatureID], ion)
	}
	secondHeader := append(peptideHeader(secondSuffix), rowColumn)
	header := slices.Concat([]string{versionColumn, idColumn}, peptideHeader(""), secondHeader, libraryHeader, []string{aboutColumn})
	return writeRows(w, separator, header, len(first.Peptides), func(i int) []string {
		id := first.Peptides[i].FeatureID
		inSecond := make([]string, len(secondHeader))
		if row, ok := secondRows[id]; ok {
			inSecond = append(peptideCells(second, row), strconv.Itoa(row+1))
		}
		cells := slices.Concat(
			[]string{strconv.Itoa(version), strconv.FormatInt(id, 10)},
			peptideCells(first, i),
			inSecond,
			libraryCells(ions[id]),
			[]string{string(about)},
		)
		about = nil // only the first row has it
		return cells
	})
}

// An exported table and an exported library begin with these columns, by which a later export knows them.
const (
	TableOpening   = idColumn + ",peptide.seq,peptidoform,peptide.mhp,precursor.retT,"
	LibraryOpening = idColumn + ",peptide.seq,precursor.mhp,precursor.retT,precursor.inten,"
)

// WriteTable exports one of the two masters as CSV.
func WriteTable(w io.Writer, t *master.Table) error {
	header := slices.Concat([]string{idColumn}, peptideHeader(""), []string{"errorppm"})
	return writeRows(w, ',', header, len(t.Peptides), func(i int) []string {
		p := t.Peptides[i]
		return slices.Concat([]string{strconv.FormatInt(p.FeatureID, 10)}, peptideCells(t, i), []string{formatNumber(p.ErrorPPM())})
	})
}

// WriteLibrary exports a library as CSV, with a row for each fragment.
func WriteLibrary(w io.Writer, library []fragment.Ion) error {
	header := []string{
		idColumn, "peptide.seq", "precursor.mhp", "precursor.retT", "precursor.inten",
		labelsColumn, "Neutral.LossType", massesColumn, intensitiesColumn, "product.rank", "run",
	}
	rank := 0
	return writeRows(w, ',', header, len(library), func(i int) []string {
		ion := library[i]
		rank++
		if i > 0 && library[i-1].FeatureID != ion.FeatureID {
			rank = 1
		}
		return []string{
			strconv.FormatInt(ion.FeatureID, 10), escapeFormula(ion.Sequence),
			formatNumber(ion.PrecursorMH), formatNumber(ion.RTMin), formatNumber(ion.PrecursorIntensity),
			escapeFormula(ion.Label), "None", formatNumber(ion.Mass), formatNumber(ion.Intensity),
			strconv.Itoa(rank), strconv.Itoa(ion.Run),
		}
	})
}
