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

// The columns of the table.
const (
	protein = iota
	position
	modification
)

// Read returns the modifications of each protein in some tables, by the name that they give it.
func Read(paths []string, catalog *chem.Catalog) (map[string][]chem.Known, error) {
	all := map[string][]chem.Known{}
	for _, path := range paths {
		if err := readInto(all, path, catalog); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func readInto(all map[string][]chem.Known, path string, catalog *chem.Catalog) error {
	file, err := os.Open(path)
	if err != nil {
		return fmt.Errorf("cannot read the known modifications: %w", err)
	}
	defer file.Close()
	t, err := table.NewReader(file, path, []table.Column{{Name: "protein"}, {Name: "position"}, {Name: "modification"}})
	if err != nil {
		return err
	}
	defer t.Close()
	rows := 0
	for t.Next() {
		rows++
		all[t.Text(protein)] = append(all[t.Text(protein)], readRow(t, catalog))
	}
	if t.Err() == nil && rows == 0 {
		return fmt.Errorf("%s lists no modifications", path)
	}
	return t.Err()
}

// asShift restores the plus sign and the decimal point that a spreadsheet takes from a mass. Any other name stays as it is.
func asShift(name string) string {
	number := strings.Replace(name, ",", ".", 1)
	switch _, isMass := chem.ParseMass(number); {
	case !isMass:
		return name
	case number[0] == '+', number[0] == '-':
		return number
	default:
		return "+" + number
	}
}

func readRow(t *table.Reader, catalog *chem.Catalog) chem.Known {
	// An apostrophe is how a spreadsheet is told that "+79.97" is text.
	name, variable := strings.CutPrefix(strings.TrimPrefix(t.Text(modification), "'"), "(*)")
	slot := readSlot(t)
	mod, err := catalog.Find(asShift(name))
	switch {
	case name != "" && strings.Trim(name, "0123456789") == "":
		t.Fail("%.20s could be a mass or an accession; write %.20[1]s.0 or UNIMOD:%.20[1]s", name)
	case err != nil:
		t.Fail("%v", err)
	case t.Text(protein) == "":
		t.Fail("the row names no protein")
	}
	return chem.Known{Slot: slot, Mod: mod, Variable: variable}
}

func readSlot(t *table.Reader) int32 {
	switch strings.ToLower(t.Text(position)) {
	case "n-term":
		return 0
	case "c-term":
		return chem.LastSlot
	}
	if at, ok := table.ParsePosition(t.Bytes(position)); ok && at <= peptide.MaxResidues {
		return int32(at)
	}
	t.Fail("%d is not a position: expected a number from 1, n-term or c-term", t.Int(position))
	return 0
}
