package annotate

import (
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
)

// maxGroups bounds how many cells a directory remembers.
const maxGroups = 1 << 18

var (
	decoyPrefix       = lazyregexp.New(`^(REV|REVERSED?|DECOY|XXX|RANDOM)[_-]+`)
	contaminantPrefix = lazyregexp.New(`^(CON|CONT|CONTAM|CONTAMINANT)_+`)
	// versionSuffix also takes the number of the canonical isoform.
	versionSuffix = lazyregexp.New(`(\.\d+|-1)$`)
)

// A name is looked up by its exact spelling, then by its accession, and then loosely.
const (
	exactLevel = iota
	accessionLevel
	looseLevel
	levels
)

// directory finds proteins by their names, however a report spells them.
type directory struct {
	names []string
	// bySpelling has the proteins by their keys, for each level of spelling.
	bySpelling [levels]map[string][]int
	// groups remembers the results of group.
	groups map[string][]int
}

func newDirectory() *directory {
	return &directory{bySpelling: [levels]map[string][]int{{}, {}, {}}, groups: map[string][]int{}}
}

// spellings returns a name's keys at each level. A decoy's keys never equal those of its target.
func spellings(name string) [levels][]string {
	upper := strings.ToUpper(name)
	accession := string(fasta.Accession([]byte(upper)))
	prefix := ""
	if decoyPrefix().MatchString(upper) || decoyPrefix().MatchString(accession) {
		accession = decoyPrefix().ReplaceAllString(accession, "")
		prefix = "decoy "
	}
	loose := []string{prefix + versionSuffix().ReplaceAllString(contaminantPrefix().ReplaceAllString(accession, ""), "")}
	// The entry name of sp|P1|NAME, the RefSeq of gi|1|ref|NP_1.1|, and either half of P1|NAME are keys too.
	parts := strings.Split(upper, "|")
	for i, part := range parts {
		if len(part) > 3 && (i > 0 || len(parts) == 2) {
			loose = append(loose, prefix+versionSuffix().ReplaceAllString(part, ""))
		}
	}
	return [levels][]string{exactLevel: {name}, accessionLevel: {prefix + accession}, looseLevel: slices.Compact(loose)}
}

func (d *directory) add(name string) {
	for level, keys := range spellings(name) {
		for _, key := range keys {
			d.bySpelling[level][key] = append(d.bySpelling[level][key], len(d.names))
		}
	}
	d.names = append(d.names, name)
}

func (d *directory) find(name string) []int {
	if exact := d.bySpelling[exactLevel][name]; exact != nil {
		return exact
	}
	for level, keys := range spellings(name) {
		for _, key := range keys {
			if proteins := d.bySpelling[level][key]; proteins != nil {
				return proteins
			}
		}
	}
	return nil
}

// group returns the known proteins of a cell, each once and in the cell's order.
func (d *directory) group(cell []byte) []int {
	proteins, known := d.groups[string(cell)]
	if !known {
		if len(d.groups) == maxGroups {
			clear(d.groups)
		}
		proteins = d.findAll(string(cell))
		d.groups[string(cell)] = proteins
	}
	return proteins
}

// findAll splits a cell at semicolons, and further wherever a member is not the exact name of a protein.
func (d *directory) findAll(cell string) (proteins []int) {
	for member := range strings.SplitSeq(cell, ";") {
		names := []string{member}
		if d.bySpelling[exactLevel][member] == nil {
			names = strings.FieldsFunc(member, func(c rune) bool { return c == ',' || c == ' ' || c == '>' })
		}
		for _, name := range names {
			for _, protein := range d.find(name) {
				if !slices.Contains(proteins, protein) {
					proteins = append(proteins, protein)
				}
			}
		}
	}
	return proteins
}
