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
func ReadNames(paths []string, warn func(string)) ([]string, error) {
	targets, err := readLists(paths, listReader{warn: warn})
	return targets.Names, err
}

// Targets are listed proteins, and the sites that are listed in them.
type Targets struct {
	Names []string
	Sites []Site
}

// ReadTargets is ReadNames for lists that may have sites: in a column such as "position", or as a number after each line's name.
func ReadTargets(paths []string, warn func(string)) (Targets, error) {
	return readLists(paths, listReader{warn: warn, wantsSites: true})
}

type listReader struct {
	warn       func(string)
	wantsSites bool
}

func readLists(paths []string, r listReader) (all Targets, err error) {
	for _, path := range paths {
		targets, err := r.read(path)
		if err != nil {
			return Targets{}, err
		}
		all.Names = append(all.Names, targets.Names...)
		all.Sites = append(all.Sites, targets.Sites...)
	}
	return all, nil
}

func (r listReader) read(path string) (t Targets, err error) {
	file, err := os.Open(path)
	if err != nil {
		return t, fmt.Errorf("cannot read the list of proteins: %w", err)
	}
	defer file.Close()
	list, err := table.OpenList(file, path, nameTitles)
	switch {
	case errors.Is(err, table.ErrEmpty):
		return t, fmt.Errorf("%s lists no proteins", path)
	case err != nil:
		return t, err
	}
	defer list.Close()
	hasSites := r.wantsSites && selectSites(list)
	if i := slices.IndexFunc(list.Unused(), isPositionTitle); i >= 0 && !hasSites {
		r.warn(fmt.Sprintf("%s: the positions in the column %q are ignored; each listed protein is taken whole", path, list.Unused()[i]))
	}
	var headers []string
	for list.Next() {
		if header, ok := strings.CutPrefix(list.Item(), ">"); ok {
			headers = append(headers, string(Name([]byte(header))))
		} else if headers == nil {
			names, positions := r.splitRow(list, hasSites)
			t.Names = append(t.Names, names...)
			t.Sites = append(t.Sites, sitesOfRow(list, names, positions)...)
		}
		if max(len(t.Names)+len(headers), len(t.Sites)) > maxNames {
			list.Fail("the list has over %d names", maxNames)
		}
	}
	switch {
	case list.Err() != nil:
		return t, list.Err()
	case headers != nil:
		return Targets{Names: headers}, nil
	case t.Names == nil:
		return t, fmt.Errorf("%s lists no proteins", path)
	}
	return t, nil
}

// splitRow returns the names of the current row, and the text of their positions.
func (r listReader) splitRow(list *table.List, hasSiteColumn bool) (names []string, positions string) {
	item := list.Item()
	if hasSiteColumn {
		positions = list.Text(siteColumn)
	} else if r.wantsSites && list.Title == "" {
		if parts := siteLine().FindStringSubmatch(item); parts != nil {
			item, positions = parts[1], parts[2]
		}
	}
	return appendWords(nil, item), positions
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
