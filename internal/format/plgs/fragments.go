package plgs

import (
	"bytes"
	"fmt"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// The columns of a final-fragment file.
const (
	parentID = iota
	parentSequence
	parentMH
	parentIntensity
	parentRT
	parentZ
	fragmentLabel
	lossType
	productMH
	productIntensity
)

func fragmentColumns() []table.Column {
	return []table.Column{
		parentID:         {Name: "precursor.leID", Numeric: true},
		parentSequence:   {Name: "peptide.seq"},
		parentMH:         {Name: "precursor.mhp", Numeric: true},
		parentIntensity:  {Name: "precursor.inten", Numeric: true},
		parentRT:         {Name: "precursor.retT", Numeric: true, Optional: true},
		parentZ:          {Name: "precursor.z", Numeric: true, Optional: true},
		fragmentLabel:    {Name: "fragment.str"},
		lossType:         {Name: "Neutral.LossType"},
		productMH:        {Name: "product.mhp", Numeric: true},
		productIntensity: {Name: "product.inten", Numeric: true},
	}
}

// FragmentOptions choose rows of a final-fragment file.
type FragmentOptions struct {
	// NeutralLosses keeps the fragments that lost water or ammonia.
	NeutralLosses bool
	// Wanted, if set, chooses precursors.
	Wanted func(id int64, sequence string) bool
}

// IsFragments tells a final-fragment file from a final-peptide file, all of whose columns it has too.
func IsFragments(src *table.Source) bool {
	columns := fragmentColumns()
	label, mass := columns[fragmentLabel].Name, columns[productMH].Name
	header := src.Header([]string{label, mass})
	return header.Has(label) && header.Has(mass)
}

// Read streams a final-fragment file. A row without a loss type stands for a peptide with
// no fragment, except in a file where no row has None, which pandas takes for a missing value.
func (o FragmentOptions) Read(src *table.Source) (ions []fragment.Ion, err error) {
	t, err := src.Select(fragmentColumns())
	if err != nil {
		return nil, err
	}
	var (
		sequence string
		hasNone  bool
		blank    []fragment.Ion
	)
	labels := map[string]string{}
	for t.Next() {
		isNone, isBlank := bytes.EqualFold(t.Bytes(lossType), []byte("None")), table.HasNoValue(t.Bytes(lossType))
		switch {
		case isNone:
			hasNone = true
		case isBlank:
			if hasNone || table.HasNoValue(t.Bytes(fragmentLabel)) || table.HasNoValue(t.Bytes(productMH)) {
				continue
			}
		case !o.NeutralLosses:
			continue
		}
		if string(t.Bytes(parentSequence)) != sequence {
			sequence = strings.ToUpper(t.Text(parentSequence))
		}
		id := t.Int(parentID)
		if o.Wanted != nil && !o.Wanted(id, sequence) {
			continue
		}
		label, known := labels[string(t.Bytes(fragmentLabel))]
		if !known {
			label = plainLabel(t.Text(fragmentLabel))
			labels[string(t.Bytes(fragmentLabel))] = label
		}
		ion := fragment.Ion{
			FeatureID: id, Sequence: sequence, Label: label, Mass: t.Required(productMH), Intensity: t.Required(productIntensity),
			PrecursorMH: t.Required(parentMH), PrecursorIntensity: t.Required(parentIntensity), RTMin: t.Float(parentRT), Charge: wholeCharge(t.Float(parentZ)),
		}
		if ion.Mass <= 0 || ion.Intensity < 0 {
			t.Fail("a fragment needs a product.mhp above 0, and a product.inten from 0 up")
		}
		if isBlank {
			blank = append(blank, ion)
		} else {
			ions = append(ions, ion)
		}
	}
	if !hasNone {
		ions = append(blank, ions...)
	}
	if t.Err() == nil && sequence == "" {
		return nil, fmt.Errorf("%s has no fragments; export it again with the matched products", src.File())
	}
	return ions, t.Err()
}

// plainLabel replaces the degree sign that marks a lost water, whose bytes depend
// on the encoding, and the semicolon, which separates labels in a list.
func plainLabel(label string) string {
	return strings.Map(func(c rune) rune {
		if c < ' ' || c > '~' || c == ';' {
			return '_'
		}
		return c
	}, label)
}

// wholeCharge rounds a charge, which may be a mean over ions. It is 0 if it is missing.
func wholeCharge(z float64) int {
	if z >= 0 && z <= math.MaxInt8 {
		return int(math.Round(z))
	}
	return 0
}
