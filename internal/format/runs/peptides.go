package runs

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"unique"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/lazyregexp"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// isotopeStep is the mass between the peaks of an isotope pattern.
const isotopeStep = 1.00335

// Report is the runs of a table of identifications. Decoys are gone, and what is left counts as filtered.
type Report struct {
	Table[*PeptideRun]
	// HasQValues says that the table has a column for Options.MaxQ to filter by.
	HasQValues bool
}

// PeptideRun is the identifications of one run, kept small, since a report may hold hundreds of runs.
type PeptideRun struct {
	Tally
	hits      []hit
	perMinute float64
}

// hit is a row that was kept. It shares its text with the other rows of its peptide.
type hit struct {
	*form
	protein                               unique.Handle[string]
	featureID                             int64
	observedMH, time, mobility, intensity float64
	score, faims                          float64
	row, charge                           int32
}

// Peptides returns a new peptide for each row that was kept.
func (run *PeptideRun) Peptides() []*transfer.Peptide { return lists.Map(run.hits, run.peptide) }

func (run *PeptideRun) peptide(h hit) *transfer.Peptide {
	nan := math.NaN()
	p := &transfer.Peptide{
		Row: int(h.row), Sequence: h.sequence, Form: h.proForma, Protein: h.protein.Value(), Score: h.score, ProteinFDR: nan,
		MassMH: h.massMH, ObservedMH: h.observedMH, Charge: nan, MZ: nan,
		RTMin: h.time / run.perMinute, Mobility: h.mobility, Intensity: h.intensity, FeatureID: h.featureID, FAIMS: h.faims,
		Significance: transfer.Significance{P: nan, Bonferroni: nan, BH: nan, Q: nan},
	}
	if h.charge > 0 {
		p.Charge = float64(h.charge)
		p.MZ = (p.MassMH-proton)/p.Charge + proton
	}
	return p
}

type reportReader struct {
	*rows
	maxQ  float64
	forms *formReader
	// proteins has every cell of proteins that was seen.
	proteins      map[string]proteinGroup
	ids           IDs
	hasFeatureIDs bool
}

type proteinGroup struct {
	names   unique.Handle[string]
	isDecoy bool
}

// ReadReport reads the rest of a table of identifications.
func ReadReport(s *table.Source, o Options) (*Report, error) {
	t, err := openRows(s, dialect.Identifications, o, []dialect.Field{dialect.Sequence, dialect.Modified}, []dialect.Field{dialect.Time})
	if err != nil {
		return nil, err
	}
	canWeigh := t.has(dialect.Modified) || t.has(dialect.Modifications) || slices.ContainsFunc(massFields, t.has)
	if t.dialect.Name != dialect.Plain && !canWeigh {
		return nil, fmt.Errorf("%s has neither masses nor modifications; export it from %s again with them", s.File(), t.dialect.Name)
	}
	r := &reportReader{rows: t, maxQ: o.MaxQ, forms: newFormReader(t, o), proteins: map[string]proteinGroup{}, ids: IDs{}}
	runs, err := readRuns(t, func(t Tally) *PeptideRun { return &PeptideRun{Tally: t} }, r.add)
	if err != nil {
		return nil, err
	}
	perMinute, notes := t.perMinute()
	for _, run := range runs {
		run.perMinute = perMinute
	}
	return &Report{HasQValues: t.has(dialect.QValue), Table: Table[*PeptideRun]{
		File:          s.File(),
		Format:        t.dialect.Name,
		Runs:          runs,
		HasFeatureIDs: r.hasFeatureIDs,
		IDs:           r.ids,
		Notes:         slices.Concat(notes, r.forms.notes()),
	}}, nil
}

func (r *reportReader) add(run *PeptideRun) Reason {
	protein := r.protein()
	switch {
	case protein.isDecoy || r.isDecoy():
		return Decoy
	case bytes.Contains(r.cell(dialect.Origin), []byte("MATCH")):
		return Transferred
	case r.number(dialect.Rank) > 1:
		return LowerRank
	case r.maxQ > 0 && r.number(dialect.QValue) > r.maxQ:
		return AboveFDR
	}
	charge := r.charge()
	h := hit{
		protein: protein.names, featureID: transfer.NoID, row: int32(r.count), charge: int32(charge), time: r.time(),
		mobility: r.positive(dialect.Mobility), intensity: r.positive(dialect.Intensity), score: r.number(dialect.Score),
		faims: r.voltage(),
	}
	if math.IsNaN(h.time) {
		return NoTime
	}
	h.form = r.forms.read(r.massMH(charge))
	if math.IsNaN(h.massMH) {
		return NoMass
	}
	if id := r.cell(dialect.FeatureID); len(id) > 0 {
		h.featureID = r.ids.number(id)
		r.hasFeatureIDs = true
	}
	h.observedMH = r.observedMH(h.massMH, charge)
	run.hits = append(run.hits, h)
	return ""
}

func (r *reportReader) observedMH(calculated float64, charge int) float64 {
	if r.has(dialect.ErrorPPM) {
		return calculated * (1 + r.number(dialect.ErrorPPM)/1e6)
	}
	if _, decimals, ok := cutLast(r.cell(dialect.ObservedMZ), "."); ok && len(decimals) < 3 {
		return math.NaN() // MaxQuant's mzTab rounds them by up to 50 ppm
	}
	// Instruments often pick another peak than the first of the pattern.
	observed := r.protonated(dialect.ObservedMass, dialect.ObservedMZ, charge)
	return observed - isotopeStep*math.Round((observed-calculated)/isotopeStep)
}

func (r *reportReader) isDecoy() bool {
	switch mark := r.cell(dialect.Decoy); strings.ToLower(string(mark)) {
	case "+", "-1", "-1.0", "\u22121", "true", "yes", "decoy":
		return true
	case "1", "1.0":
		return r.dialect.Name != dialect.Sage // whose labels are 1 and -1
	case "", "-", "0", "0.0", "false", "no", "target":
		return false
	default:
		r.Fail("%q does not say whether the row is a decoy; expected true or false, 1 or 0, or + or nothing", mark)
		return false
	}
}

var decoyName = lazyregexp.New(`(?i)^\s*(REV|REVERSED?|DECOY|XXX)_`)

// protein returns the current row's proteins. Where an engine has no column of decoys, it finds them by their names.
func (r *reportReader) protein() proteinGroup {
	cell := r.cell(dialect.Protein)
	group, ok := r.proteins[string(cell)]
	if !ok {
		group.isDecoy = r.dialect.Name != dialect.Plain && !r.has(dialect.Decoy)
		for name := range bytes.SplitSeq(cell, []byte(";")) {
			group.isDecoy = group.isDecoy && decoyName().Match(name)
		}
		group.names = unique.Make(string(text.ToUTF8(cell)))
		r.proteins[string(cell)] = group
	}
	return group
}
