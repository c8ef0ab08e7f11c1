// Package knownmods reads tables of the modifications that proteins carry at given positions.
package knownmods

import (
	"fmt"
	"os"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

const protein, position, modification = 0, 1, 2

// Read returns the modifications of each protein, by the name that the table gives it.
func Read(path string, catalog *chem.Catalog) (map[string][]chem.Known, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, fmt.Errorf("cannot read the known modifications: %w", err)
	}
	defer file.Close()
	t, err := table.NewReader(file, path, []table.Column{{Name: "protein"}, {Name: "position"}, {Name: "modification"}})
	if err != nil {
		return nil, err
	}
	defer t.Close()
	all := map[string][]chem.Known{}
	for t.Next() {
		name, variable := strings.CutPrefix(strings.TrimPrefix(t.Text(modification), "'"), "(*)")
		known := chem.Known{Slot: slot(t), Variable: variable}
		if name != "" && strings.Trim(name, "0123456789") == "" {
			t.Fail("%.20s could be a mass or an accession; write %.20[1]s.0 or UNIMOD:%.20[1]s", name)
		} else if known.Mod, err = catalog.Find(asShift(name)); err != nil {
			t.Fail("%v", err)
		}
		if t.Text(protein) == "" {
			t.Fail("the row names no protein")
		}
		all[t.Text(protein)] = append(all[t.Text(protein)], known)
	}
	if t.Err() == nil && len(all) == 0 {
		return nil, fmt.Errorf("%s lists no modifications", path)
	}
	return all, t.Err()
}

func slot(t *table.Reader) int32 {
	switch strings.ToLower(t.Text(position)) {
	case "n-term":
		return 0
	case "c-term":
		return chem.LastSlot
	}
	at := t.Int(position)
	if at < 1 || at > peptide.MaxResidues {
		t.Fail("%d is no position: expected a number from 1, n-term or c-term", at)
	}
	return int32(at)
}

// asShift gives a mass back the plus and the point that a spreadsheet takes from it.
func asShift(name string) string {
	number := strings.Replace(name, ",", ".", 1)
	if _, isMass := chem.ParseMass(number); !isMass {
		return name
	}
	if number[0] != '+' && number[0] != '-' {
		return "+" + number
	}
	return number
}
