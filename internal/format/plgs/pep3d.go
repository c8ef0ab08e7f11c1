package plgs

import (
	"bytes"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// The columns of a Pep3D file. Those from charge on are only passed on to the output.
const (
	function = iota
	spectrumID
	rtMin
	mwHPlus
	counts
	isFid
	drift
	charge
	emrtIntensity
	ionID
	ionZ
	ionIso
	ionArea
	ionCounts
	model
	pep3DColumnCount
)

var pep3DColumns = []table.Column{
	function:      {Name: "Function", Numeric: true},
	spectrumID:    {Name: "spectrumID", Numeric: true},
	rtMin:         {Name: "rt_min", Numeric: true},
	mwHPlus:       {Name: "mwHPlus", Numeric: true},
	counts:        {Name: "Counts", Numeric: true},
	isFid:         {Name: "isFid", Numeric: true},
	drift:         {Name: "clust_drift", Numeric: true, Optional: true},
	charge:        {Name: "charge", Numeric: true, Optional: true},
	emrtIntensity: {Name: "Intensity", Numeric: true, Optional: true},
	ionID:         {Name: "ion_ID", Numeric: true, Optional: true},
	ionZ:          {Name: "ion_z", Numeric: true, Optional: true},
	ionIso:        {Name: "ion_iso", Numeric: true, Optional: true},
	ionArea:       {Name: "ion_area", Numeric: true, Optional: true},
	ionCounts:     {Name: "ion_counts", Numeric: true, Optional: true},
	model:         {Name: "Model", Numeric: true, Optional: true},
}

// DetailNames names the numbers in Ions.Details.
func DetailNames() []string {
	return lists.Map(pep3DColumns[charge:], func(c table.Column) string { return c.Name })
}

// Ions is what a Pep3D file says of a feature beyond its place and intensity.
type Ions struct {
	Details [pep3DColumnCount - charge]float64
	// Isotopes lists its ions as CHARGE_ISOTOPE:COUNTS, joined by ";".
	Isotopes []byte
}

// EMRT is a feature of a Pep3D file, which has a row for each of its ions.
type EMRT struct {
	// Feature and Details are from the row with isFid = 1.
	transfer.Feature
	Ions

	// firstCounts is the column Counts in the feature's first row.
	firstCounts float64
	// fidLine is the line of the row with isFid = 1, or 0 if there is none.
	fidLine    int
	fidIsFirst bool
	// lostFirstRow says that Reconcile has removed the first row.
	lostFirstRow bool
}

// Pep3D is the low-energy features of a run.
type Pep3D struct {
	// Rows counts all rows, IonRows those of Function 1.
	Rows, IonRows int
	emrts         []*EMRT
	byID          map[int64]*EMRT
}

// ReadPep3D streams a Pep3D file. Most of its rows are of Function 2, and are not parsed.
func ReadPep3D(source *table.Source) (*Pep3D, error) {
	t, err := source.Select(pep3DColumns)
	if err != nil {
		return nil, err
	}
	defer t.Close()
	p := &Pep3D{byID: map[int64]*EMRT{}}
	var e *EMRT
	for t.Next() {
		p.Rows++
		if string(t.Peek(function)) == "2" || t.Int(function) != 1 {
			continue
		}
		p.IonRows++
		id := t.Int(spectrumID)
		if e == nil || e.ID != id { // the rows of a feature mostly follow each other
			e = p.byID[id]
		}
		isFirstRow := e == nil
		if isFirstRow {
			e = &EMRT{Feature: transfer.Feature{ID: id}, firstCounts: t.Required(counts)}
			p.byID[id] = e
			p.emrts = append(p.emrts, e)
		}
		e.addIon(t)
		if t.Int(isFid) == 1 {
			e.describe(t, isFirstRow)
		}
	}
	return p, t.Err()
}

// typicalIsotopesSize is room for the list of most features.
const typicalIsotopesSize = 48

// addIon adds the current row to the list of isotopes, unless a value is missing.
func (e *EMRT) addIon(t *table.Reader) {
	z := t.Lenient(ionZ)
	isotope := t.Lenient(ionIso)
	n := t.Lenient(ionCounts)
	list := table.Cell(e.Isotopes)
	switch {
	case math.IsNaN(z + isotope + n):
		return
	case list == nil:
		list = make(table.Cell, 0, typicalIsotopesSize)
	default:
		list = append(list, ';')
	}
	list = append(list.Float(z), '_')
	list = append(list.Float(isotope), ':')
	e.Isotopes = list.Float(n)
}

// describe takes the feature's place and intensity from the current row.
func (e *EMRT) describe(t *table.Reader, isFirstRow bool) {
	if e.fidLine != 0 {
		t.Fail("spectrumID %d has isFid = 1 here and on line %d; does the file hold several runs?", e.ID, e.fidLine)
	}
	e.fidLine = t.Line()
	e.fidIsFirst = isFirstRow
	e.Feature = transfer.Feature{
		ID:        e.ID,
		MassMH:    t.Required(mwHPlus),
		RTMin:     t.Required(rtMin),
		Intensity: t.Required(counts),
		Mobility:  t.Float(drift),
	}
	for i := range e.Details {
		e.Details[i] = t.Lenient(charge + i)
	}
}

// Check is how the rows of a final-peptide file compare with a Pep3D file of the same run.
type Check struct {
	// Absent rows name a feature that is not there, and Mismatched ones give it another intensity.
	Absent, Mismatched []*transfer.Peptide
}

// Reconcile compares each peptide's intensity with the first row of its
// feature, and removes that row where they differ, as synapter does.
func (p *Pep3D) Reconcile(peptides []*transfer.Peptide) (check Check) {
	for _, peptide := range peptides {
		switch e := p.byID[peptide.FeatureID]; {
		case math.IsNaN(peptide.Intensity):
		case e == nil:
			check.Absent = append(check.Absent, peptide)
		case e.firstCounts != peptide.Intensity:
			check.Mismatched = append(check.Mismatched, peptide)
			if !e.lostFirstRow {
				_, e.Isotopes, _ = bytes.Cut(e.Isotopes, []byte{';'})
				e.lostFirstRow = true
				p.Rows--
				p.IonRows--
			}
		}
	}
	return check
}

// EMRTs returns the features in the order of their rows with isFid = 1, and counts those without one.
func (p *Pep3D) EMRTs() (emrts []*EMRT, undescribed int) {
	for _, e := range p.emrts {
		switch {
		case e.fidLine == 0:
			undescribed++
		case !e.lostFirstRow || !e.fidIsFirst:
			emrts = append(emrts, e)
		}
	}
	slices.SortFunc(emrts, func(a, b *EMRT) int { return a.fidLine - b.fidLine })
	return emrts, undescribed
}
