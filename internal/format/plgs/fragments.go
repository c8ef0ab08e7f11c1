package plgs

import (
	"bytes"
	"fmt"
	"math"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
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

var fragmentColumns = []table.Column{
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

// FragmentOptions choose rows of a final-fragment file.
type FragmentOptions struct {
	// NeutralLosses keeps the fragments that lost water or ammonia.
	NeutralLosses bool
	// Wanted, if set, chooses precursors.
	Wanted func(id int64, sequence string) bool
}

// IsFragments tells a final-fragment file from a final-peptide file, all of whose columns it has too.
func IsFragments(src *table.Source) bool {
	names := []string{fragmentColumns[fragmentLabel].Name, fragmentColumns[productMH].Name}
	return src.Header(names).HasAll(names)
}

// Read streams a final-fragment file. A row without a loss type stands for a peptide with no fragment.
// The exception is a file in which no row has the type None: pandas takes that word for a missing value, and drops it.
func (o FragmentOptions) Read(src *table.Source) (ions []fragment.Ion, err error) {
	t, err := src.Select(fragmentColumns)
	if err != nil {
		return nil, err
	}
	var (
		sequence string
		hasNone  bool
		untyped  []fragment.Ion
	)
	labels := labelCache{}
	for t.Next() {
		isUntyped := table.HasNoValue(t.Bytes(lossType))
		switch {
		case bytes.EqualFold(t.Bytes(lossType), []byte("None")):
			hasNone = true
		case isUntyped && (hasNone || table.HasNoValue(t.Bytes(fragmentLabel)) || table.HasNoValue(t.Bytes(productMH))),
			!isUntyped && !o.NeutralLosses:
			continue
		}
		if string(t.Bytes(parentSequence)) != sequence { // the rows of one peptide share the string
			sequence = strings.ToUpper(t.Text(parentSequence))
		}
		switch id := t.Int(parentID); {
		case o.Wanted != nil && !o.Wanted(id, sequence):
		case isUntyped:
			untyped = append(untyped, readIon(t, id, sequence, labels.read(t)))
		default:
			ions = append(ions, readIon(t, id, sequence, labels.read(t)))
		}
	}
	if !hasNone {
		ions = append(untyped, ions...)
	}
	if t.Err() == nil && sequence == "" {
		return nil, fmt.Errorf("%s has no fragments; export it again with the matched products", src.File())
	}
	return ions, t.Err()
}

func readIon(t *table.Reader, id int64, sequence, label string) fragment.Ion {
	ion := fragment.Ion{
		FeatureID:          id,
		Sequence:           sequence,
		Label:              label,
		Mass:               t.Required(productMH),
		Intensity:          t.Required(productIntensity),
		PrecursorMH:        t.Required(parentMH),
		PrecursorIntensity: t.Required(parentIntensity),
		RTMin:              t.Float(parentRT),
		Charge:             wholeCharge(t.Float(parentZ)),
	}
	if ion.Mass <= 0 || ion.Intensity < 0 {
		t.Fail("a fragment needs a product.mhp above 0, and a product.inten from 0 up")
	}
	return ion
}

// labelCache has the plain form of each label that was seen, so that rows share its string.
type labelCache map[string]string

func (c labelCache) read(t *table.Reader) string {
	label, known := c[string(t.Bytes(fragmentLabel))]
	if !known {
		label = unsafeInLabel().ReplaceAllString(t.Text(fragmentLabel), "_")
		c[string(t.Bytes(fragmentLabel))] = label
	}
	return label
}

// unsafeInLabel matches the semicolon, which separates labels in a list, and all that is not printable ASCII,
// such as the degree sign that marks a lost water, whose bytes depend on the encoding.
var unsafeInLabel = lazyregexp.New(`;|[^ -~]`)

// wholeCharge rounds a charge, which may be a mean over ions. It is 0 if it is missing.
func wholeCharge(z float64) int {
	if z >= 0 && z <= math.MaxInt8 {
		return int(math.Round(z))
	}
	return 0
}
