package main

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// table has the known sites, by the names that it gives their proteins.
type table map[string][]knownSite

// knownSite is the bond after a residue of a protein.
type knownSite struct {
	line int
	// position counts from 1. residue is the letter that must stand there, or 0 for any.
	position    int
	residue     byte
	probability float64
}

// parseTable reads text whose fields are separated by tabs, semicolons or commas.
func parseTable(text string) (table, error) {
	text = strings.TrimPrefix(text, "\uFEFF")
	reader := csv.NewReader(strings.NewReader(text))
	reader.Comma = separatorOf(text)
	reader.Comment = '#'
	reader.FieldsPerRecord = -1
	reader.LazyQuotes = true
	known := table{}
	var header []string
	for {
		start := reader.InputOffset()
		fields, err := reader.Read()
		switch {
		case errors.Is(err, io.EOF):
			return known, nil
		case err != nil:
			return nil, fmt.Errorf("table: %w", err)
		case hasStrayQuote(text[start:reader.InputOffset()], fields, reader.Comma):
			line, _ := reader.FieldPos(0)
			return nil, fmt.Errorf("table, line %d: a field begins with a quote, but does not end with one", line)
		case strings.TrimSpace(strings.Join(fields, "")) == "":
		case header == nil:
			header, err = parseHeader(fields)
		default:
			line, _ := reader.FieldPos(0)
			err = known.add(line, header, fields)
		}
		if err != nil {
			return nil, err
		}
	}
}

// hasStrayQuote reports whether a quote that is not properly closed has drawn later fields or rows into one field.
// A reader with LazyQuotes gives no error for that, so the text of such a row is read again without them.
func hasStrayQuote(row string, fields []string, separator rune) bool {
	if !strings.ContainsAny(strings.Join(fields, ""), "\n"+string(separator)) {
		return false
	}
	strict := csv.NewReader(strings.NewReader(row))
	strict.Comma = separator
	strict.Comment = '#'
	_, err := strict.Read()
	return errors.Is(err, csv.ErrQuote)
}

// separatorOf judges by the first line that has a separator and is no comment.
func separatorOf(text string) rune {
	for line := range strings.Lines(text) {
		for _, separator := range "\t;," {
			if strings.ContainsRune(line, separator) && !strings.HasPrefix(line, "#") {
				return separator
			}
		}
	}
	return ','
}

func parseHeader(fields []string) (names []string, err error) {
	for _, field := range fields {
		names = append(names, strings.ToLower(strings.TrimSpace(field)))
	}
	if !slices.Contains(names, "protein") || !slices.Contains(names, "position") {
		const advice = "for a file, write sites.table=@FILE"
		return nil, fmt.Errorf("table: it needs the columns protein and position, but has %.80q; %s", names, advice)
	}
	return names, nil
}

func (t table) add(line int, header, fields []string) (err error) {
	cell := func(name string) string {
		if i := slices.Index(header, name); i >= 0 && i < len(fields) {
			return strings.TrimSpace(fields[i])
		}
		return ""
	}
	if len(fields) > len(header) || cell("protein") == "" {
		return fmt.Errorf("table, line %d: expected a protein, and at most %d fields", line, len(header))
	}
	site := knownSite{line: line, probability: 1}
	site.position, err = strconv.Atoi(cell("position"))
	if err != nil || site.position < 1 {
		return fmt.Errorf("table, line %d: the position %.20q must be a whole number from 1", line, cell("position"))
	}
	if text := cell("probability"); text != "" {
		site.probability, err = strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
		isProbability := site.probability >= 0 && site.probability <= 1
		if err != nil || !isProbability {
			return fmt.Errorf("table, line %d: the probability %.20q must be from 0 to 1", line, text)
		}
	}
	residue := strings.ToUpper(cell("residue"))
	if len(residue) > 1 {
		return fmt.Errorf("table, line %d: the residue %.20q must be one letter", line, residue)
	}
	if residue != "" {
		site.residue = residue[0]
	}
	t[cell("protein")] = append(t[cell("protein")], site)
	return nil
}
