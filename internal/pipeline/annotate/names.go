package annotate

import (
	"bytes"
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide/protname"
)

// directory finds the proteins that a cell of the table names.
type directory struct {
	*protname.Directory
	// headers are whole, since an enzyme that is a plugin may read them.
	headers []string
	// groups remembers the results of group.
	groups *memory[[]int]
}

// group returns the known proteins of a cell, each once and in the cell's order.
func (d *directory) group(cell []byte) []int {
	proteins, known := d.groups.get(cell)
	if !known {
		proteins = d.findAll(string(cell))
		d.groups.put(cell, proteins)
	}
	return proteins
}

// isOnlyID reports whether a cell has the first word of a protein's header and nothing else. Its group then has that protein.
func (d *directory) isOnlyID(cell []byte, protein int) bool {
	return string(cell) == d.At(protein).ID && bytes.IndexByte(cell, ';') < 0
}

// findAll splits a cell at semicolons, and further wherever a member is not the exact name of a protein.
func (d *directory) findAll(cell string) (proteins []int) {
	seen := map[int]bool{}
	for member := range strings.SplitSeq(cell, ";") {
		names := []string{member}
		if !d.HasID(member) {
			names = strings.FieldsFunc(member, func(c rune) bool { return c == ',' || c == ' ' || c == '>' })
		}
		for _, name := range names {
			for _, protein := range d.Find(name) {
				if !seen[protein] {
					seen[protein] = true
					proteins = append(proteins, protein)
				}
			}
		}
	}
	return proteins
}
