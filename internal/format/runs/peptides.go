package runs

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"unique"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/engine"
	"github.com/pepfleet/pepfleet/internal/format/forms"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// Report is the runs of a table of identifications. Decoys are gone, and what is left counts as filtered.
type Report struct {
	Table[*PeptideRun]
}

// PeptideRun is the identifications of one run, kept small, since a report may hold hundreds of runs.
type PeptideRun struct {
	Tally
	hits      []hit
	perMinute float64
}

// hit is a row that was kept. It shares its text with the other rows of its peptide.
type hit struct {
	*forms.Identity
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
		Row: int(h.row), Sequence: h.Sequence, Form: h.ProForma, Protein: h.protein.Value(), Score: h.score, ProteinFDR: nan,
		MassMH: h.MassMH, ObservedMH: h.observedMH, Charge: nan, MZ: nan,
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
	options Options
	forms   *forms.Namer
	contest *contest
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
	needs := []need{needPeptides, needTimes}
	if o.Quantities {
		needs = []need{needPeptides, needIntensities}
	}
	t, err := openRows(s, dialect.Identifications, o, needs...)
	if err != nil {
		return nil, err
	}
	report := &Report{Table: Table[*PeptideRun]{File: s.File(), Format: t.Dialect.Name, IDs: IDs{}}}
	if err := report.checkWeighable(t); err != nil {
		return nil, err
	}
	// A user who names a column of masses may mean measured ones.
	formOptions := forms.Options{Catalog: o.Catalog, Rules: o.Fixed, KeepsMasses: o.Columns.namesMass() && !t.Dialect.MassDecides}
	r := &reportReader{
		rows: t, options: o, forms: forms.NewNamer(t.Rows, formOptions), contest: newContest(t.Rows),
		proteins: map[string]proteinGroup{}, ids: report.IDs,
	}
	if report.Runs, err = readRuns(t, func(t Tally) *PeptideRun { return &PeptideRun{Tally: t} }, r.add); err != nil {
		return nil, err
	}
	ofForms, err := r.forms.Finish()
	if err != nil {
		return nil, err
	}
	hasHits := slices.ContainsFunc(report.Runs, func(run *PeptideRun) bool { return len(run.hits) > 1 })
	if hasHits && t.latest == 0 && !o.Quantities && !t.Dialect.MassDecides {
		return nil, fmt.Errorf("%s (%s) has no retention times: none is above 0; search spectra that have them", s.File(), t.Dialect.Name)
	}
	ofContest := r.contest.settle(report.Runs, o.MaxQ)
	perMinute, ofTimes := t.perMinute()
	for _, run := range report.Runs {
		run.perMinute = perMinute
	}
	report.HasFeatureIDs = r.hasFeatureIDs
	report.Notes = slices.Concat(ofTimes, ofForms.Notes, ofContest.Notes)
	report.Warnings = slices.Concat(report.Warnings, ofForms.Warnings, ofContest.Warnings)
	return report, nil
}

// checkWeighable deals with an engine's table that has only bare sequences. Where users choose the columns, they can add the others.
func (report *Report) checkWeighable(t *rows) error {
	hasMasses := t.Has(massFields...) || t.Has(dialect.ObservedMass, dialect.ObservedMH, dialect.ObservedMZ)
	if t.Dialect.Name == dialect.Plain || hasMasses || t.Has(dialect.Modified, dialect.Modifications, dialect.ModificationNames) {
		return nil
	}
	if t.Dialect.MassDecides {
		return fmt.Errorf("%s has neither masses nor modifications; export it from %s again with them", t.File(), t.Dialect.Name)
	}
	report.Warnings = append(report.Warnings,
		fmt.Sprintf("%s (%s) has neither masses nor modifications, so its peptides are taken as unmodified", t.File(), t.Dialect.Name))
	return nil
}

func (r *reportReader) add(run *PeptideRun) Reason {
	if r.IsUnidentified() {
		return Unidentified
	}
	protein := r.protein()
	isDecoy := protein.isDecoy || r.IsMarkedDecoy()
	isTransferred := r.Has(dialect.Origin) && bytes.Contains(r.Cell(dialect.Origin), []byte(r.Dialect.TransferMark))
	isLower := r.Number(dialect.Rank) > 1
	q := r.qValue()
	if !isTransferred && !isLower {
		r.contest.enter(run, r.count, isDecoy, q)
	}
	switch {
	case isDecoy:
		return Decoy
	case isTransferred && !r.options.Quantities:
		return Transferred
	case isLower:
		return LowerRank
	case r.isAboveLimit(q), math.IsNaN(q) && r.isRejected():
		return AboveFDR
	case r.isAboveLimit(r.Number(dialect.GlobalQValue)):
		return AboveGlobalFDR
	case len(r.Cell(dialect.Channel)) > 0 && r.isAboveLimit(r.Number(dialect.ChannelQValue)):
		return AboveChannelFDR
	default:
		return r.addHit(run, protein)
	}
}

func (r *reportReader) isAboveLimit(q float64) bool { return r.options.MaxQ > 0 && q > r.options.MaxQ }

func (r *reportReader) isRejected() bool {
	return r.options.MaxQ > 0 && string(r.Cell(dialect.Rejected)) == "true"
}

// confidenceLevels has the least q-value of each of Proteome Discoverer's levels, at its default rates of 1% and 5%.
var confidenceLevels = map[string]float64{"high": 0, "medium": math.Nextafter(0.01, 1), "low": math.Nextafter(0.05, 1)}

func (r *reportReader) qValue() float64 {
	q := r.Number(dialect.QValue)
	if math.IsNaN(q) && r.Has(dialect.Confidence) {
		if least, ok := confidenceLevels[strings.ToLower(string(r.Cell(dialect.Confidence)))]; ok {
			return least
		}
	}
	return q
}

func (r *reportReader) addHit(run *PeptideRun, protein proteinGroup) Reason {
	charge := r.Charge()
	h := hit{
		protein: protein.names, featureID: transfer.NoID, row: int32(r.count), charge: int32(charge), time: r.time(),
		mobility: r.mobility(), faims: r.Voltage(), intensity: r.intensity(), score: r.Number(dialect.Score),
	}
	if math.IsNaN(h.time) && !r.options.Quantities {
		return NoTime
	}
	h.Identity = r.forms.Read()
	switch {
	case math.IsNaN(h.MassMH):
		return NoMass
	case h.HasAlternatives():
		return SeveralPeptides
	case h.LacksLabel():
		return UnknownLabel
	}
	if id := r.Cell(dialect.FeatureID); len(id) > 0 {
		h.featureID = r.ids.number(id)
		r.hasFeatureIDs = true
	}
	h.observedMH = r.observedMH(h.MassMH, charge)
	run.hits = append(run.hits, h)
	return ""
}

// intensity is that of the row's own channel, if the table has a column for each.
func (r *reportReader) intensity() float64 {
	if !r.Has(dialect.LightIntensity) {
		return r.Positive(dialect.Intensity)
	}
	switch channel := strings.TrimSuffix(string(r.Cell(dialect.Channel)), ".0"); {
	case channel == "1" && r.Has(dialect.MediumIntensity):
		return r.Positive(dialect.MediumIntensity)
	case channel == "1", channel == "2":
		return r.Positive(dialect.HeavyIntensity)
	case channel == "0":
		return r.Positive(dialect.LightIntensity)
	default:
		return r.Positive(dialect.Intensity)
	}
}

// coarsestMZ is the greatest rounding of an m/z that still gives an error of mass. MaxQuant's mzTab rounds them by up to 50 ppm.
const coarsestMZ = 0.001

func (r *reportReader) observedMH(calculated float64, charge int) float64 {
	if r.Has(dialect.ErrorPPM) {
		return calculated * (1 + r.Number(dialect.ErrorPPM)/1e6)
	}
	observed := r.Observed(charge)
	if !r.Has(dialect.ObservedMass, dialect.ObservedMH) && observed.Rounding > coarsestMZ*float64(charge) {
		return math.NaN()
	}
	// Instruments often pick another peak than the first of the pattern.
	return observed.MH - engine.IsotopeStep*math.Round((observed.MH-calculated)/engine.IsotopeStep)
}

// protein returns the current row's proteins. Where an engine has no column of decoys, it finds them by their names.
func (r *reportReader) protein() proteinGroup {
	cell := r.Cell(dialect.Protein)
	if r.options.AllProteins {
		cell = slices.Concat(cell, []byte{0}, r.Cell(dialect.OtherProteins))
	}
	group, ok := r.proteins[string(cell)]
	if !ok {
		names := r.proteinNames()
		isTarget := func(name string) bool { return !protname.IsDecoy(strings.TrimSpace(name)) }
		hasMarks := r.Dialect.Name == dialect.Plain || r.Has(dialect.Decoy, dialect.Target)
		group = proteinGroup{unique.Make(names), !hasMarks && !slices.ContainsFunc(strings.Split(names, ";"), isTarget)}
		r.proteins[string(cell)] = group
	}
	return group
}

func (r *reportReader) proteinNames() string {
	names := ""
	if cell := r.Proteins(dialect.Protein); !table.IsMissing(cell) {
		names = string(text.ToUTF8(cell))
	}
	if !r.options.AllProteins {
		return names
	}
	if others := r.Proteins(dialect.OtherProteins); !table.IsMissing(others) {
		names += ";" + strings.ReplaceAll(string(text.ToUTF8(others)), ", ", ";")
	}
	var distinct []string
	seen := map[string]bool{"": true}
	for name := range strings.SplitSeq(names, ";") {
		name = strings.TrimSpace(name)
		if !seen[name] {
			seen[name] = true
			distinct = append(distinct, name)
		}
	}
	return strings.Join(distinct, ";")
}
