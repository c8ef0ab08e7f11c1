package pepindex

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide"
)

// ParseQuery takes a number for a mass, and letters for a sequence.
func (s Settings) ParseQuery(text string) (q Query, err error) {
	if q.Text = strings.TrimSpace(text); q.Text != "" && strings.IndexByte("0123456789.+-", q.Text[0]) >= 0 {
		if q.Daltons, err = strconv.ParseFloat(q.Text, 64); err != nil || q.Daltons <= 0 || math.IsInf(q.Daltons, 0) {
			return q, fmt.Errorf("%.60q is no mass: expected a number above 0, with a point for decimals", q.Text)
		}
		return q, nil
	}
	q.Sequence, err = fasta.AppendResidues(nil, []byte(q.Text), fasta.Lenient, []byte(s.Chemistry.LowerCase())...)
	if err != nil || len(q.Sequence) != len(q.Text) || q.Text == "" || slices.Contains(q.Sequence, peptide.Stop) {
		return q, fmt.Errorf("%.60q is no peptide: expected letters alone, without modifications or flanks", q.Text)
	}
	return q, nil
}

// ParseQueries reads a query from each line, or from each row of a table with
// a column called sequence, peptide or mass. file names the data in errors.
func (s Settings) ParseQueries(data []byte, file string) (queries []Query, err error) {
	// Only in lower case is a lone word a header, since PEPTIDE is a peptide.
	names := []string{"sequence", "peptide", "mass"}
	first, _, _ := bytes.Cut(bytes.TrimSpace(data), []byte("\n"))
	if first = bytes.TrimSpace(first); bytes.ContainsAny(first, "\t,;") || slices.Contains(names, string(first)) {
		return s.parseTable(data, file, names)
	}
	number := 0
	for line := range bytes.Lines(data) {
		if number++; len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		q, err := s.ParseQuery(string(line))
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", file, number, err)
		}
		queries = append(queries, q)
	}
	return queries, nil
}

func (s Settings) parseTable(data []byte, file string, names []string) (queries []Query, err error) {
	source, err := table.Open(bytes.NewReader(data), file)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	at := slices.IndexFunc(names, source.Header(names).Has)
	if at < 0 {
		return nil, fmt.Errorf("%s:1: expected one peptide or mass on each line, or a table with a column called sequence, peptide or mass", file)
	}
	isMass := names[at] == "mass"
	rows, err := source.Select([]table.Column{{Name: names[at], Numeric: isMass}})
	if err != nil {
		return nil, err
	}
	for rows.Next() {
		text := rows.Text(0)
		if isMass { // which may have a decimal comma
			text = strconv.FormatFloat(rows.Required(0), 'f', -1, 64)
		}
		q, err := s.ParseQuery(text)
		if err == nil && isMass != (q.Sequence == nil) {
			err = fmt.Errorf("%.60q does not belong in the column %s", text, names[at])
		}
		if queries = append(queries, q); err != nil && rows.Err() == nil {
			rows.Fail("%v", err)
		}
	}
	return queries, rows.Err()
}
