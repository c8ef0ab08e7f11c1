// Package protname reads the names of proteins, and decides which proteins a name means. Every command asks it.
//
// It knows the headers of UniProt, Ensembl, GENCODE, NCBI and PEFF, and the marks of decoys and contaminants.
// A List selects from proteins that stream past, and a Directory looks names up among proteins that are all known.
package protname

import (
	"strings"

	"github.com/pepfleet/pepfleet/internal/lazyregexp"
)

// Name is what a FASTA header, or a name in a report, says of a protein. What it does not say is empty.
type Name struct {
	// ID is the first word of the header, as it stands.
	ID string
	// Accession is P02769 in sp|P02769|ALBU_BOVIN, and the whole ID where that is of no known form.
	// A decoy's has the decoy's mark, and so is never that of its target.
	Accession string
	// Entry is ALBU_BOVIN in sp|P02769|ALBU_BOVIN.
	Entry string
	// Gene is the gene's symbol, or else its Ensembl identifier.
	Gene string
	// Organism is the species by its name, and Taxon by NCBI's number.
	Organism, Taxon string

	Decoy, Contaminant bool

	// bare is the accession without any mark.
	bare string
	// aliases are the other identifiers in the header, such as those of the transcript and the gene.
	aliases []string
	// database is the code before the first bar, in lower case, if it is a known one.
	database string
}

// Parse reads the first word of a header, and the description that follows it.
func Parse(id, description string) Name {
	n := ParseID(id)
	n.readDescription(description)
	return n
}

// ParseID reads a name that has no description.
func ParseID(id string) Name {
	outer := cutMarks(id)
	n := Name{ID: id}
	n.readFields(outer.rest)
	// Some tools mark the accession and not the whole name, as in sp|Cont_P02769|ALBU_BOVIN.
	inner := cutMarks(n.Accession)
	n.bare = inner.rest
	n.Decoy = outer.decoy || inner.decoy
	n.Contaminant = outer.contaminant || inner.contaminant
	switch {
	case n.Accession == outer.rest, outer.prefix != "" && !strings.Contains(outer.rest, "|"):
		n.Accession = id
	case outer.decoy && !inner.decoy:
		n.Accession = outer.prefix + n.Accession + outer.suffix
	}
	return n
}

// Unmarked is the accession without the marks of decoys and contaminants, and so is the same for a decoy and its target.
func (n Name) Unmarked() string { return n.bare }

// IsDecoy reports whether a name has the mark of a decoy, as rev_sp|P02769|ALBU_BOVIN has.
func IsDecoy(id string) bool { return ParseID(id).Decoy }

// IsContaminant reports whether a name has the mark of a contaminant, as CON__P02769 has.
func IsContaminant(id string) bool { return ParseID(id).Contaminant }

// gencodeFields is the least number of fields in GENCODE's headers. They end with the gene's symbol and the length.
const gencodeFields = 7

// readFields finds the accession and the other identifiers in an ID without marks.
func (n *Name) readFields(id string) {
	n.Accession = id
	if prefix, rest, found := strings.Cut(id, ":"); found && rest != "" && isPEFFPrefix(prefix) {
		n.database = strings.ToLower(prefix)
		n.readFields(rest)
		return
	}
	if !strings.Contains(id, "|") {
		return
	}
	fields := strings.Split(id, "|")
	switch {
	case n.readDatabaseFields(fields):
	case ensemblID().MatchString(fields[0]):
		n.readGENCODE(fields)
	case len(fields) == 2 && uniProtAccession().MatchString(cutMarks(fields[0]).rest):
		n.Accession, n.Entry = fields[0], fields[1]
	case len(fields) == 3 && fields[1] != "":
		n.Accession, n.Entry = fields[1], fields[2]
	}
}

// readDatabaseFields reads the fields of NCBI's notation, which UniProt shares, and reports whether they are in it.
func (n *Name) readDatabaseFields(fields []string) bool {
	if len(fields) < 2 {
		return false
	}
	database, first, second := strings.ToLower(fields[0]), fields[1], ""
	if len(fields) > 2 {
		second = fields[2]
	}
	accession := first
	switch database {
	case "sp", "tr", "ref", "gb", "emb", "dbj", "tpg", "tpe", "tpd", "lcl":
		n.Entry = second
	case "gnl", "pir", "prf":
		// The first field names a lab's own database, or is empty.
		if second != "" {
			accession = second
		}
	case "pdb":
		accession = strings.TrimSuffix(first+"_"+second, "_") // the chains of a structure are different proteins
	case "gi":
		n.aliases = append(n.aliases, first)
		if n.readDatabaseFields(fields[2:min(len(fields), 5)]) {
			return true
		}
	default:
		return false
	}
	if accession == "" {
		return false
	}
	n.Accession, n.database = accession, database
	return true
}

func (n *Name) readGENCODE(fields []string) {
	n.Accession = fields[0]
	for _, field := range fields[1:] {
		if ensemblID().MatchString(field) {
			n.aliases = append(n.aliases, field)
		}
	}
	if len(fields) >= gencodeFields && fields[len(fields)-2] != "-" {
		n.Gene = fields[len(fields)-2]
	}
}

func isPEFFPrefix(prefix string) bool {
	switch strings.ToLower(prefix) {
	case "sp", "tr", "nxp", "nr", "ensembl", "refseq":
		return true
	}
	return false
}

var (
	// uniProtAccession follows https://www.uniprot.org/help/accession_numbers, and allows the number of an isoform.
	uniProtAccession = lazyregexp.New(`^([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d([A-Z][A-Z\d]{2}\d){1,2})(-\d+)?$`)
	ensemblID        = lazyregexp.New(`^ENS[A-Z]*[PTG]\d+(\.\d+)?(_\w+)?$`)
	// ncbiAccession is RefSeq's NP_000468.1, or GenBank's AAA98797.1.
	ncbiAccession = lazyregexp.New(`^([ANWXYZ]P_\d+|[A-Z]{3}\d{5}(\d\d)?)(\.\d+)?$`)
)

// hasPublicAccession reports whether the accession is that of a known database, in which neither case nor version sets two proteins apart.
func (n Name) hasPublicAccession() bool {
	switch n.database {
	case "lcl", "gnl", "pdb":
		return false
	case "":
		return ensemblID().MatchString(n.bare) || ncbiAccession().MatchString(n.bare) || uniProtAccession().MatchString(n.bare)
	default:
		return true
	}
}
