// Package plgs reads the exports of Waters' ProteinLynx Global Server.
package plgs

import (
	"bytes"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// The columns of a final-peptide file.
const (
	accession = iota
	description
	databaseType
	proteinRate
	matchType
	theoreticalMH
	sequence
	score
	leID
	observedMH
	retentionTime
	intensity
	precursorZ
	precursorMZ
	mobility
)

var peptideColumns = []table.Column{
	accession:     {Name: "protein.Accession", Optional: true},
	description:   {Name: "protein.Description", Optional: true},
	databaseType:  {Name: "protein.dataBaseType"},
	proteinRate:   {Name: "protein.falsePositiveRate", Numeric: true},
	matchType:     {Name: "peptide.matchType"},
	theoreticalMH: {Name: "peptide.mhp", Numeric: true},
	sequence:      {Name: "peptide.seq"},
	score:         {Name: "peptide.score", Numeric: true},
	leID:          {Name: "precursor.leID", Numeric: true},
	observedMH:    {Name: "precursor.mhp", Numeric: true},
	retentionTime: {Name: "precursor.retT", Numeric: true},
	intensity:     {Name: "precursor.inten", Numeric: true},
	precursorZ:    {Name: "precursor.z", Numeric: true, Optional: true},
	precursorMZ:   {Name: "precursor.mz", Numeric: true, Optional: true},
	mobility:      {Name: "precursor.Mobility", Numeric: true, Optional: true},
}

// ReadPeptides returns every row of a final-peptide file. Only the match types
// PepFrag1 and PepFrag2 get a Class; of other rows, only the feature is read.
func ReadPeptides(source *table.Source) (peptides []*transfer.Peptide, err error) {
	t, err := source.Select(peptideColumns)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	for t.Next() {
		peptides = append(peptides, readPeptide(t, len(peptides)+1))
	}
	return peptides, t.Err()
}

func classOf(matchType []byte) string {
	for _, name := range [...]string{"PepFrag1", "PepFrag2"} {
		if bytes.EqualFold(matchType, []byte(name)) {
			return name
		}
	}
	return ""
}

func readPeptide(t *table.Reader, row int) *transfer.Peptide {
	switch class := classOf(t.Bytes(matchType)); {
	case class != "":
		return readIdentification(t, row, class)
	case math.IsNaN(t.Float(leID)):
		return &transfer.Peptide{Row: row, Intensity: math.NaN()}
	default:
		return &transfer.Peptide{Row: row, FeatureID: t.Int(leID), Intensity: t.Float(intensity)}
	}
}

func readIdentification(t *table.Reader, row int, class string) *transfer.Peptide {
	isDecoy := bytes.EqualFold(t.Bytes(databaseType), []byte("Random"))
	residues := strings.ToUpper(t.Text(sequence))
	switch {
	case !isDecoy && !bytes.EqualFold(t.Bytes(databaseType), []byte("Regular")):
		t.Fail("column protein.dataBaseType: %q is neither Regular nor Random", t.Text(databaseType))
	case residues == "" || strings.ContainsFunc(residues, func(c rune) bool { return c < 'A' || c > 'Z' }):
		t.Fail("column peptide.seq: %q is not a sequence of letters", t.Text(sequence))
	}
	p := &transfer.Peptide{
		Row:         row,
		Class:       class,
		Decoy:       isDecoy,
		Sequence:    residues,
		Protein:     t.Text(accession),
		Description: t.Text(description),
		Score:       t.Required(score),
		ProteinFDR:  t.Required(proteinRate) / 100,
		MassMH:      t.Required(theoreticalMH),
		ObservedMH:  t.Required(observedMH),
		FeatureID:   t.Int(leID),
		RTMin:       t.Required(retentionTime),
		Intensity:   t.Required(intensity),
		Charge:      t.Float(precursorZ),
		MZ:          t.Float(precursorMZ),
		Mobility:    t.Float(mobility),
	}
	if p.MassMH <= 0 {
		t.Fail("column peptide.mhp: a mass must be above 0")
	}
	return p
}
