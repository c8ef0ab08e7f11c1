package pepindex

import (
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// Query is a sequence or a mass to search for.
type Query struct {
	// Text is as the user wrote it.
	Text string
	// Sequence is nil for a mass.
	Sequence []byte
	// Daltons is 0 for a sequence.
	Daltons float64
}

// SplitQueries separates the queries for sequences from those for masses, and keeps their order.
func SplitQueries(queries []Query) (bySequence, byMass []Query) {
	for _, q := range queries {
		if q.Sequence != nil {
			bySequence = append(bySequence, q)
		} else {
			byMass = append(byMass, q)
		}
	}
	return bySequence, byMass
}

// averageResidueDaltons is the mass of averagine, the average residue of Senko, Beu and McLafferty (1995).
const averageResidueDaltons = 111.05

// BeyondLimits returns the masses near which the limits of the index leave peptides out: those whose window passes a
// limit on mass, and those of which a peptide of average residues would be too short or too long.
func (s Settings) BeyondLimits(byMass []Query, ppm float64) (beyond []string) {
	for _, q := range byMass {
		tolerance := q.Daltons * ppm / 1e6
		length := max(1, math.Round(q.Daltons/averageResidueDaltons))
		tooLight := s.Limits.MinMass != 0 && q.Daltons-tolerance < s.Limits.MinMass.Daltons()
		tooHeavy := s.Limits.MaxMass != 0 && q.Daltons+tolerance > s.Limits.MaxMass.Daltons()
		tooShort := length < float64(s.Limits.MinLength)
		tooLong := s.Limits.MaxLength != 0 && length > float64(s.Limits.MaxLength)
		if tooLight || tooHeavy || tooShort || tooLong {
			beyond = append(beyond, q.Text)
		}
	}
	return beyond
}

// ParseQuery takes a number for a mass, and letters for a sequence.
func (s Settings) ParseQuery(text string) (q Query, err error) {
	q.Text = strings.TrimSpace(text)
	if q.Text != "" && strings.IndexByte("0123456789.+-", q.Text[0]) >= 0 {
		if q.Daltons, err = strconv.ParseFloat(q.Text, 64); err != nil || q.Daltons <= 0 || math.IsInf(q.Daltons, 0) {
			return q, fmt.Errorf("%.60q is not a mass: expected a number above 0, with a point for decimals", q.Text)
		}
		return q, nil
	}
	q.Sequence, err = fasta.AppendResidues(nil, []byte(q.Text), fasta.Lenient, []byte(s.Chemistry.LowerCase())...)
	if err != nil || len(q.Sequence) != len(q.Text) || q.Text == "" || slices.Contains(q.Sequence, peptide.Stop) {
		return q, fmt.Errorf("%.60q is not a peptide: expected letters alone, without modifications or flanks", q.Text)
	}
	return q, nil
}

// ReadQueries reads a query from each line, or from each row of a table with a column
// of sequences or masses, and counts the empty cells of that. file names the data in errors.
func (s Settings) ReadQueries(data *io.SectionReader, file string) (queries []Query, empty int, err error) {
	list, err := openQueries(data, file)
	if err != nil {
		return nil, 0, err
	}
	defer list.Close()
	for list.Next() {
		text := list.Item()
		if text == "" {
			empty++
			continue
		}
		// A column of masses may have decimal commas.
		if list.Title == massTitle {
			text = strconv.FormatFloat(list.Required(0), 'f', -1, 64)
		}
		q, err := s.ParseQuery(text)
		switch {
		case list.Err() != nil:
			// The reader has an error of its own, which ends the loop.
		case err != nil && list.Title == "" && strings.ContainsAny(text, "\t,;"):
			list.Fail("expected one peptide or mass on each line, or a table with a column called sequence, peptide or mass")
		case err != nil:
			list.Fail("%v", err)
		case list.Title != "" && list.Title != massTitle && q.Sequence == nil:
			list.Fail("%.60q does not belong in the column %s", text, list.Title)
		}
		queries = append(queries, q)
	}
	return queries, empty, list.Err()
}

const massTitle = "mass"

func openQueries(data *io.SectionReader, file string) (*table.List, error) {
	titles := append(dialect.SequenceTitles(), massTitle)
	list, err := table.OpenList(io.NewSectionReader(data, 0, data.Size()), file, titles)
	if err != nil || list.Title != massTitle {
		return list, err
	}
	// Begin again, since the reader finds the decimal mark only of a column that it knows to be numeric.
	list.Close()
	list.Reader, err = table.NewReader(data, file, []table.Column{{Name: massTitle, Numeric: true}})
	return list, err
}
