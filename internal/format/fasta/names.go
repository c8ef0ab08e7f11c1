package fasta

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/format/table"
)

// maxNames bounds the memory of a list. UniProt's reviewed part has under a million.
const maxNames = 10_000_000

// ReadNames reads lists of protein names or accessions, separated by lines,
// spaces, commas or semicolons. "#" begins a comment. If the file has FASTA
// headers, it takes their first words and nothing else. Of a table with a column
// such as "accession", "protein" or UniProt's "Entry", it takes that column.
func ReadNames(paths []string, warn func(string)) (all []string, err error) {
	for _, path := range paths {
		names, err := readList(path, warn)
		if err != nil {
			return nil, err
		}
		all = append(all, names...)
	}
	return all, nil
}

func readList(path string, warn func(string)) ([]string, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the list of proteins: %w", err)
	}
	defer file.Close()
	list, err := table.OpenList(file, path, nameTitles)
	switch {
	case errors.Is(err, table.ErrEmpty):
		return nil, fmt.Errorf("%s lists no proteins", path)
	case err != nil:
		return nil, err
	}
	defer list.Close()
	if i := slices.IndexFunc(list.Unused(), isPositionTitle); i >= 0 {
		warn(fmt.Sprintf("%s: the positions in the column %q are ignored; each listed protein is taken whole", path, list.Unused()[i]))
	}
	var names, headers []string
	for list.Next() {
		if header, ok := strings.CutPrefix(list.Item(), ">"); ok {
			headers = append(headers, string(Name([]byte(header))))
		} else if headers == nil {
			names = appendWords(names, list.Item())
		}
		if len(names)+len(headers) > maxNames {
			list.Fail("the list has over %d names", maxNames)
		}
	}
	switch {
	case list.Err() != nil:
		return nil, list.Err()
	case headers != nil:
		return headers, nil
	case names == nil:
		return nil, fmt.Errorf("%s lists no proteins", path)
	}
	return names, nil
}

// nameTitles are the titles that a column of proteins may have, the most specific first.
var nameTitles = []string{
	"accession", "accessions", "entry", "protein id", "protein ids", "majority protein ids", "protein group", "protein accession",
	"protein", "proteins", "uniprot", "uniprot id", "id", "name",
	"entry name", "gene", "genes", "gene name", "gene symbol", "gene names (primary)", "gene names", "symbol",
}

// isPositionTitle reports whether a column says where in a protein something lies.
func isPositionTitle(title string) bool {
	isSeparator := func(c rune) bool { return !unicode.IsLetter(c) }
	for word := range strings.FieldsFuncSeq(strings.ToLower(title), isSeparator) {
		switch word {
		case "position", "positions", "pos", "site", "sites", "start", "end", "residue", "residues", "region", "range":
			return true
		}
	}
	return false
}

// appendWords appends the words of a line, up to a comment.
func appendWords(words []string, line string) []string {
	for word := range strings.FieldsFuncSeq(line, separatesNames) {
		if word[0] == '#' {
			break
		}
		words = append(words, strings.Trim(word, "'‘’"))
	}
	return words
}

func separatesNames(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune(`,;"“”`, c) }
