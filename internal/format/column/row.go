package column

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
)

// Row is what is known of the peptide in one row. Each table fills the first two fields, and its own group of the others.
// A writer uses one Row for all that it writes.
type Row struct {
	// The peptide is a Span of a Chain of residues. The chain is the protein in a digest, and otherwise the peptide itself.
	Chain []byte
	Span  peptide.Span

	// These belong to the DigestTable. See Need for those that are filled only on request.
	Header     []byte
	File       string
	Enzyme     string
	Form       *Form
	Masses     *peptide.Masses
	Titration  *peptide.Titration
	Hydropathy *peptide.Hydropathy

	// These belong to the MassTable. Variant is the one of the peptide's Variants that the row shows.
	Variants *chem.Variants
	Variant  *chem.Form
	MassType chem.MassType
	// Modif is the modifications that the user gave for all peptides.
	Modif chem.Modif
	// Charge is that of the fragment, or else of the peptide, or 0 if it has none.
	Charge   int
	Fragment Fragment

	// These belong to the IndexTable. Query is empty unless a search has found the Entry.
	Entry *pepindex.Row
	Query *pepindex.Query

	// Err is the first reason why a column could not be filled. Only columns of the MassTable can fail.
	Err error

	// scratch holds the text that a column has made.
	scratch []byte
	letter  [1]byte
	// name is nil until a column has had the header parsed.
	name *protname.Name
	// composer is nil until a digest has needed a formula.
	composer *chem.Composer
}

// Form is what a digest knows of a peptide beyond its span. Other tables use only its Scores.
type Form struct {
	Mods []chem.Placed
	// Delta is what the modifications weigh.
	Delta chem.Mass
	// Type is the value of the column pep_type.
	Type string
	// Channel is the name of the form's channel, if the digest has any.
	Channel string
	// Probability is the chance that the digest makes the peptide.
	Probability float64
	// Scores has a value for each of the columns that were made by Scores.
	Scores []Score
}

// Score is the value of a scorer's column: a Number, which is NaN if it is missing, or a Text.
type Score struct {
	Number float64
	Text   string
}

// Fragment is an ion that has some residues from one end of a peptide. Its Ion is empty in the row of a whole peptide.
type Fragment struct {
	Ion    chem.Ion
	Length int
	Mass   chem.Mass
	// PeakMZ and Intensity are those of the peak that matches the fragment. PeakMZ is 0 if none does.
	PeakMZ, Intensity float64
}

// MZ is in daltons for each charge.
func (f Fragment) MZ(charge int) float64 { return float64(f.Mass.MZ(charge)) / float64(peptide.Dalton) }

// ofPeak returns a value of the fragment's peak, and NaN if it has none.
func (f Fragment) ofPeak(value float64) float64 {
	if f.PeakMZ == 0 {
		return math.NaN()
	}
	return value
}

// NewDigestRow returns a row of the DigestTable for columns with some needs. The caller loads each protein into the masses.
func NewDigestRow(masses *peptide.Masses, needs Need, pKa peptide.PKaSet) (r Row, err error) {
	r = Row{Masses: masses, Form: &Form{}}
	if needs&NeedHydropathy != 0 {
		r.Hydropathy = peptide.NewHydropathy()
	}
	if needs&NeedTitration != 0 {
		r.Titration, err = peptide.NewTitration(pKa)
	}
	return r, err
}

// SetProtein sets the protein and the enzyme of a row of the DigestTable.
func (r *Row) SetProtein(header, seq []byte, enzyme string) {
	r.Header, r.name = header, nil
	r.Chain = seq
	r.Enzyme = enzyme
	if r.Titration != nil {
		r.Titration.Load(seq)
	}
	if r.Hydropathy != nil {
		r.Hydropathy.Load(seq)
	}
}

// Clone returns a copy of a row of the MassTable or the IndexTable that stays valid when the row moves on.
func (r *Row) Clone() *Row {
	clone := *r
	clone.scratch = nil
	clone.Chain = bytes.Clone(r.Chain)
	if r.Variant != nil {
		clone.Variant = new(*r.Variant)
		clone.Variant.Placed = slices.Clone(r.Variant.Placed)
	}
	if r.Entry != nil {
		clone.Entry = new(*r.Entry)
		clone.Entry.Sequence = clone.Chain
		clone.Entry.Spellings = bytes.Clone(r.Entry.Spellings)
		clone.Entry.Proteins = bytes.Clone(r.Entry.Proteins)
		clone.Query = new(*r.Query)
	}
	return &clone
}

// Try returns the reason why one of some columns cannot be filled, if there is one. It leaves out those of scorers.
func (r *Row) Try(columns []Column) error {
	for _, c := range columns {
		switch {
		case c.In == 0:
		case c.Text != nil:
			c.Text(r)
		case c.Number != nil:
			c.Number(r)
		}
	}
	return r.Err
}

// SetPeptide makes the row that of a peptide which stands alone, outside any protein.
func (r *Row) SetPeptide(seq []byte) {
	r.Chain = seq
	r.Span.End = int32(len(seq))
}

// SetEntry makes the row that of a peptide in an index, with the query that found it.
func (r *Row) SetEntry(entry *pepindex.Row, query *pepindex.Query) {
	r.SetPeptide(entry.Sequence)
	r.Entry, r.Query = entry, query
}

// identity returns what the header says of the protein. A filter asks for it in every row, so it is parsed only once.
func (r *Row) identity() *protname.Name {
	if r.name == nil {
		r.name = new(fasta.Identify(r.Header))
	}
	return r.name
}

func (r *Row) sequence() []byte { return r.Chain[r.Span.Start:r.Span.End] }

// mods returns the modifications of a row of the DigestTable or the MassTable.
func (r *Row) mods() []chem.Placed {
	if r.Variant != nil {
		return r.Variant.Mods()
	}
	return r.Form.Mods
}

// text returns a string as the value of a column, without allocating.
func (r *Row) text(s string) []byte { return r.keep(append(r.scratch[:0], s...)) }

// keep takes text that was appended to the scratch buffer, so that the next column can reuse the memory.
func (r *Row) keep(text []byte) []byte {
	r.scratch = text
	return text
}

// flank returns the residue at a place beside the peptide.
func (r *Row) flank(at int32) []byte {
	r.letter[0] = peptide.Flank(r.Chain, at)
	return r.letter[:]
}

func (r *Row) fail(err error) { r.Err = cmp.Or(r.Err, err) }

// mass returns the whole peptide's m/z as a Decimal, or its neutral mass if the charge is 0.
func (r *Row) mass(charge int) (int64, bool) {
	if r.Entry != nil {
		daltons, ok := r.Entry.Key.Daltons()
		return RoundMass(peptide.MassOf(daltons)), ok
	}
	if r.Variant != nil {
		return r.variantMass(charge), true
	}
	mass, ok := r.SpanMass(r.Span.Start, r.Span.End)
	if charge != 0 {
		mass = peptide.Mass(chem.Mass(mass).MZ(charge))
	}
	return RoundMass(mass), ok
}

// SpanMass returns the neutral mass of a digest's peptide with the modifications of the row's Form, if it has a mass.
func (r *Row) SpanMass(start, end int32) (peptide.Mass, bool) {
	mass, known := r.Masses.Of(start, end)
	mass, positive := mass.Plus(r.Form.Delta)
	return mass, known && positive
}

func (r *Row) variantMass(charge int) int64 {
	mass, err := r.Variants.Residues.Mass(r.Variant, r.MassType)
	if err != nil {
		r.fail(err)
	} else if mass <= 0 {
		r.fail(fmt.Errorf("its modifications leave a mass of %s", mass))
	}
	if charge != 0 {
		mass = r.Variant.MZ(mass, charge, r.MassType)
	}
	return roundSigned(mass)
}

// massUnit is the mass of the last digit that a table shows.
const massUnit = peptide.Dalton / DecimalOne

// RoundMass returns a mass as the value of a Decimal column. It rounds halves up.
func RoundMass(mass peptide.Mass) int64 { return int64((mass + massUnit/2) / massUnit) }

// roundSigned is RoundMass for an m/z that may be below zero, as that of a light ion with many negative charges is.
func roundSigned(mass chem.Mass) int64 {
	if mass < 0 {
		return -RoundMass(peptide.Mass(-mass - 1))
	}
	return RoundMass(peptide.Mass(mass))
}
