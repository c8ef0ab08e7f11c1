package annotate

import (
	"strings"

	"github.com/pepfleet/pepfleet/internal/peptide/protname"
)

// maxRemembered bounds how many cells, and how many searches, are remembered.
const maxRemembered = 1 << 18

// directory finds the proteins that a cell of the table names.
type directory struct {
	*protname.Directory
	// headers are whole, since an enzyme that is a plugin may read them.
	headers []string
	// groups remembers the results of group.
	groups map[string][]int
}

// group returns the known proteins of a cell, each once and in the cell's order.
func (d *directory) group(cell []byte) []int {
	proteins, known := d.groups[string(cell)]
	if !known {
		proteins = d.findAll(string(cell))
		remember(d.groups, string(cell), proteins)
	}
	return proteins
}

// remember adds to a cache, which it empties first if it is full.
func remember[V any](cache map[string]V, key string, value V) {
	if len(cache) == maxRemembered {
		clear(cache)
	}
	cache[key] = value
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
