package fasta

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

// ReadNames reads a list of protein names or accessions, separated by lines,
// spaces, commas or semicolons. "#" begins a comment. If the file has FASTA
// headers, it takes their first words and nothing else. Of a table with a column
// such as "accession", "protein" or UniProt's "Entry", it takes that column.
func ReadNames(path string) ([]string, error) {
	data, err := text.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the list of proteins: %w", err)
	}
	if column, ok := nameColumn(data); ok {
		data = column
	}
	var names, headers []string
	for line := range strings.Lines(string(data)) {
		if header, ok := strings.CutPrefix(line, ">"); ok {
			headers = append(headers, string(Name([]byte(header))))
			continue
		}
		for word := range strings.FieldsFuncSeq(line, func(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune(`,;"`, c) }) {
			if word[0] == '#' {
				break
			}
			names = append(names, word)
		}
	}
	switch {
	case headers != nil:
		return headers, nil
	case names == nil:
		return nil, fmt.Errorf("%s lists no proteins", path)
	}
	return names, nil
}

// nameTitles head a column of proteins, the most telling first.
var nameTitles = []string{
	"accession", "accessions", "entry", "protein_id", "protein id", "protein ids", "protein.ids", "protein.group",
	"protein", "proteins", "uniprot", "uniprot id", "id", "name",
}

// nameColumn returns the cells under the title, one a line.
func nameColumn(data []byte) (cells []byte, ok bool) {
	first, _, _ := bytes.Cut(data, []byte("\n"))
	table := csv.NewReader(bytes.NewReader(data))
	table.LazyQuotes, table.FieldsPerRecord, table.Comment = true, -1, '#'
	for _, separator := range ";,\t" {
		if bytes.ContainsRune(first, separator) {
			table.Comma = separator
		}
	}
	rows, err := table.ReadAll()
	if err != nil || len(rows) == 0 {
		return nil, false
	}
	for _, title := range nameTitles {
		at := slices.IndexFunc(rows[0], func(cell string) bool { return strings.EqualFold(strings.TrimSpace(cell), title) })
		if at < 0 {
			continue
		}
		for _, row := range rows[1:] {
			if at < len(row) {
				cells = append(append(cells, row[at]...), '\n')
			}
		}
		return cells, true
	}
	return nil, false
}
