package transfer

import (
	"fmt"
	"math"
	"slices"
	"strconv"
)

// Limit is an upper bound that can be switched off.
type Limit float64

// Off is the limit that everything meets, even a missing value.
func Off() Limit { return Limit(math.Inf(1)) }

// IsOff reports whether the limit is switched off.
func (l Limit) IsOff() bool { return math.IsInf(float64(l), 1) }

func (l Limit) String() string {
	if l.IsOff() {
		return "off"
	}
	return strconv.FormatFloat(float64(l), 'g', -1, 64)
}

// Uniqueness says where a sequence must be unique.
type Uniqueness string

// The kinds of uniqueness. InDatabase includes InTable.
const (
	InDatabase Uniqueness = "database"
	InTable    Uniqueness = "table"
	Nowhere    Uniqueness = "off"
)

// Filters choose the peptides of one run.
type Filters struct {
	Unique     Uniqueness
	MinLength  int
	FDR        Limit
	Method     Method
	PPM        Limit
	ProteinFDR Limit
}

// Stage names a filter.
type Stage string

// The filters, in their order.
const (
	SeenOnce       Stage = "sequence_seen_once"
	UniqueSequence Stage = "unique_in_database"
	Length         Stage = "length"
	PeptideFDR     Stage = "peptide_fdr"
	MassError      Stage = "ppm"
	ProteinFDR     Stage = "protein_fpr"
)

// Step is what one filter asked for, and how many peptides it left.
type Step struct {
	Stage Stage  `json:"stage"`
	Rule  string `json:"rule"`
	Left  int    `json:"left"`
}

// Apply returns the peptides that pass, and a step for every filter, even for one that is off.
// The significance of the peptides is not computed again between filters.
func (f Filters) Apply(peptides []*Peptide, uniqueInDatabase func(sequence string) bool) (kept []*Peptide, steps []Step) {
	rows := make(map[string]int, len(peptides))
	for _, p := range peptides {
		rows[p.Name()]++
	}
	kept = slices.Clone(peptides)
	apply := func(stage Stage, on bool, rule string, keep func(*Peptide) bool) {
		if on {
			kept = slices.DeleteFunc(kept, func(p *Peptide) bool { return !keep(p) })
		} else {
			rule = "off"
		}
		steps = append(steps, Step{stage, rule, len(kept)})
	}
	apply(SeenOnce, f.Unique != Nowhere, "the sequence has one row",
		func(p *Peptide) bool { return rows[p.Name()] == 1 })
	apply(UniqueSequence, f.Unique == InDatabase, "the sequence comes from exactly one protein",
		func(p *Peptide) bool { return uniqueInDatabase(p.Sequence) })
	apply(Length, f.MinLength > 0, fmt.Sprintf("length >= %d", f.MinLength),
		func(p *Peptide) bool { return len(p.Sequence) >= f.MinLength })
	apply(PeptideFDR, !f.FDR.IsOff(), fmt.Sprintf("%s <= %s", f.Method, f.FDR),
		func(p *Peptide) bool { return p.Adjusted(f.Method) <= float64(f.FDR) })
	apply(MassError, !f.PPM.IsOff(), fmt.Sprintf("mass error < %s ppm", f.PPM),
		func(p *Peptide) bool { return math.Abs(p.ErrorPPM()) < float64(f.PPM) })
	apply(ProteinFDR, !f.ProteinFDR.IsOff(), fmt.Sprintf("protein FDR < %s", f.ProteinFDR),
		func(p *Peptide) bool { return p.ProteinFDR < float64(f.ProteinFDR) })
	return kept, steps
}
