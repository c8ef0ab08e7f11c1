// Package knownmods reads lists of the modifications that proteins carry at given positions.
package knownmods

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// Read reads lines of a protein, a position and a modification, separated by
// blanks. It skips comments, which begin with "#", and a header line.
func Read(path string, catalog *chem.Catalog) (map[string][]chem.Known, error) {
	data, err := text.ReadFile(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the known modifications: %w", err)
	}
	all := map[string][]chem.Known{}
	lines := strings.NewReplacer("\r\n", "\n", "\r", "\n").Replace(string(data))
	for i, line := range strings.Split(lines, "\n") {
		words := strings.Fields(line)
		if len(words) == 0 || words[0][0] == '#' || len(all) == 0 && len(words) > 1 && strings.EqualFold(words[1], "position") {
			continue
		}
		known, err := parse(words, catalog)
		if err != nil {
			return nil, fmt.Errorf("%s:%d: %w", path, i+1, err)
		}
		all[words[0]] = append(all[words[0]], known)
	}
	if len(all) == 0 {
		return nil, fmt.Errorf("%s lists no modifications", path)
	}
	return all, nil
}

func parse(words []string, catalog *chem.Catalog) (known chem.Known, err error) {
	if len(words) < 3 {
		return known, errors.New("expected a protein, a position and a modification, separated by tabs or spaces")
	}
	switch position, err := strconv.ParseInt(words[1], 10, 30); {
	case strings.EqualFold(words[1], "n-term"):
	case strings.EqualFold(words[1], "c-term"):
		known.Slot = chem.LastSlot
	case err != nil || position < 1:
		return known, fmt.Errorf("%.40q is no position: expected a number from 1, n-term or c-term", words[1])
	default:
		known.Slot = int32(position)
	}
	name, variable := strings.CutPrefix(strings.Join(words[2:], " "), "(*)")
	known.Variable = variable
	known.Mod, err = catalog.Find(name)
	return known, err
}
