package occurrence

import (
	"crypto/sha256"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
)

// Owner is a kind of thing that can have a peptide to itself.
type Owner string

// The kinds of owner.
const (
	Protein Owner = "protein"
	Gene    Owner = "gene"
	Taxon   Owner = "taxon"
	File    Owner = "file"
)

// NameOf returns the gene, the taxon or the file of a protein. It is empty for Protein, and where the header does not say.
func (o Owner) NameOf(header []byte, file string) string {
	switch o {
	case Gene:
		return fasta.Identify(header).Gene
	case Taxon:
		return fasta.Identify(header).Taxon
	case File:
		return file
	default:
		return ""
	}
}

// Key is the same for two proteins if they have one owner. A protein without a gene or a taxon is its own owner.
// Two records are one protein if they have both the name and the sequence in common.
func (o Owner) Key(header, seq []byte, file string) string {
	if name := o.NameOf(header, file); name != "" {
		return "=" + name
	}
	const keptBytes = 12
	sum := sha256.Sum256(append(appendField(nil, fasta.Name(header)), seq...))
	return "#" + string(sum[:keptBytes])
}
