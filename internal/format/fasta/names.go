package fasta

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/pepfleet/pepfleet/internal/format/text"
)

// ReadNames reads a list of protein names or accessions, separated by lines,
// spaces, commas or semicolons. "#" begins a comment. If the file has FASTA
// headers, it takes their first words and nothing else.
func ReadNames(path string) ([]string, error) {
	data, err := text.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the list of proteins: %w", err)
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
