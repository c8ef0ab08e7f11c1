package annotate

import (
	"regexp"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
)

// maxGroups bounds the memory for cells that were resolved.
const maxGroups = 1 << 18

var (
	decoyPrefix       = regexp.MustCompile(`^(REV|REVERSED?|DECOY|XXX|RANDOM)[_-]+`)
	contaminantPrefix = regexp.MustCompile(`^(CON|CONT|CONTAM|CONTAMINANT)_+`)
	// versionSuffix also takes the number of the canonical isoform.
	versionSuffix = regexp.MustCompile(`(\.\d+|-1)$`)
)

// directory finds proteins by their names, however a report spells them.
type directory struct {
	names []string
	// bySpelling has a map for each of the results of spellings.
	bySpelling [3]map[string][]int
	groups     map[string][]int
}

func newDirectory() *directory {
	return &directory{bySpelling: [3]map[string][]int{{}, {}, {}}, groups: map[string][]int{}}
}

// spellings returns a name's keys, from the exact to the loose. A decoy's never equal its target's.
func spellings(name string) [3][]string {
	bare := strings.ToUpper(name)
	accession, decoy := string(fasta.Accession([]byte(bare))), ""
	if decoyPrefix.MatchString(bare) || decoyPrefix.MatchString(accession) {
		accession, decoy = decoyPrefix.ReplaceAllString(accession, ""), "decoy "
	}
	loose := []string{decoy + versionSuffix.ReplaceAllString(contaminantPrefix.ReplaceAllString(accession, ""), "")}
	if parts := strings.Split(bare, "|"); len(parts) > 1 {
		// The entry name of sp|P1|NAME, the RefSeq of gi|1|ref|NP_1.1|, or either half of P1|NAME.
		for i, part := range parts {
			if len(part) > 3 && (i > 0 || len(parts) == 2) {
				loose = append(loose, decoy+versionSuffix.ReplaceAllString(part, ""))
			}
		}
	}
	return [3][]string{{name}, {decoy + accession}, slices.Compact(loose)}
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
	if exact := d.bySpelling[0][name]; exact != nil {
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
	if proteins, ok := d.groups[string(cell)]; ok {
		return proteins
	}
	var proteins []int
	for member := range strings.SplitSeq(string(cell), ";") {
		names := []string{member}
		if d.bySpelling[0][member] == nil {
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
	if len(d.groups) == maxGroups {
		clear(d.groups)
	}
	d.groups[string(cell)] = proteins
	return proteins
}
