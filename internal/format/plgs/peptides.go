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

func peptideColumns() []table.Column {
	return []table.Column{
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
}

// ReadPeptides returns every row of a final-peptide file. Only the match types
// PepFrag1 and PepFrag2 get a Class; of other rows, only the feature is read.
func ReadPeptides(source *table.Source) (peptides []*transfer.Peptide, err error) {
	t, err := source.Select(peptideColumns())
	if err != nil {
		return nil, err
	}
	defer t.Close()
	for t.Next() {
		p := &transfer.Peptide{Row: len(peptides) + 1, Class: class(t.Bytes(matchType)), Intensity: math.NaN()}
		if p.Class != "" {
			readIdentification(t, p)
		} else if !math.IsNaN(t.Float(leID)) {
			p.FeatureID, p.Intensity = t.Int(leID), t.Float(intensity)
		}
		peptides = append(peptides, p)
	}
	return peptides, t.Err()
}

func class(matchType []byte) string {
	for _, name := range [...]string{"PepFrag1", "PepFrag2"} {
		if bytes.EqualFold(matchType, []byte(name)) {
			return name
		}
	}
	return ""
}

func readIdentification(t *table.Reader, p *transfer.Peptide) {
	kind := t.Bytes(databaseType)
	if p.Decoy = bytes.EqualFold(kind, []byte("Random")); !p.Decoy && !bytes.EqualFold(kind, []byte("Regular")) {
		t.Fail("column protein.dataBaseType: %q is neither Regular nor Random", t.Text(databaseType))
	}
	p.Sequence = strings.ToUpper(t.Text(sequence))
	if p.Sequence == "" || strings.ContainsFunc(p.Sequence, func(c rune) bool { return c < 'A' || c > 'Z' }) {
		t.Fail("column peptide.seq: %q is not a sequence of letters", t.Text(sequence))
	}
	p.Protein, p.Description = t.Text(accession), t.Text(description)
	p.Score, p.ProteinFDR = t.Required(score), t.Required(proteinRate)/100
	p.MassMH, p.ObservedMH = t.Required(theoreticalMH), t.Required(observedMH)
	p.FeatureID, p.RTMin, p.Intensity = t.Int(leID), t.Required(retentionTime), t.Required(intensity)
	p.Charge, p.MZ, p.Mobility = t.Float(precursorZ), t.Float(precursorMZ), t.Float(mobility)
	if p.MassMH <= 0 {
		t.Fail("column peptide.mhp: a mass must be above 0")
	}
}
