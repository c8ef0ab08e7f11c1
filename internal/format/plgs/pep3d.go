package plgs

import (
	"bytes"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/table"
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

func pep3DColumns() []table.Column {
	columns := []table.Column{
		function: {Name: "Function"}, spectrumID: {Name: "spectrumID"}, rtMin: {Name: "rt_min"}, mwHPlus: {Name: "mwHPlus"},
		counts: {Name: "Counts"}, isFid: {Name: "isFid"}, drift: {Name: "clust_drift"}, charge: {Name: "charge"},
		emrtIntensity: {Name: "Intensity"}, ionID: {Name: "ion_ID"}, ionZ: {Name: "ion_z"}, ionIso: {Name: "ion_iso"},
		ionArea: {Name: "ion_area"}, ionCounts: {Name: "ion_counts"}, model: {Name: "Model"},
	}
	for i := range columns {
		columns[i].Numeric, columns[i].Optional = true, i >= drift
	}
	return columns
}

// DetailNames names the numbers in Ions.Details.
func DetailNames() (names []string) {
	for _, c := range pep3DColumns()[charge:] {
		names = append(names, c.Name)
	}
	return names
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

	firstCounts float64
	// fidLine is 0 if no row has isFid = 1.
	fidLine    int
	fidIsFirst bool
	dropped    bool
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
	t, err := source.Select(pep3DColumns())
	if err != nil {
		return nil, err
	}
	defer t.Close()
	p := &Pep3D{byID: map[int64]*EMRT{}}
	var e *EMRT
	for t.Next() {
		if p.Rows++; string(t.Peek(function)) == "2" || t.Int(function) != 1 {
			continue
		}
		p.IonRows++
		first := false
		if id := t.Int(spectrumID); e == nil || e.ID != id {
			if e = p.byID[id]; e == nil {
				e, first = &EMRT{Feature: transfer.Feature{ID: id}, firstCounts: t.Required(counts)}, true
				p.byID[id], p.emrts = e, append(p.emrts, e)
			}
		}
		e.addIon(t)
		if t.Int(isFid) == 1 {
			e.describe(t, first)
		}
	}
	return p, t.Err()
}

func (e *EMRT) addIon(t *table.Reader) {
	if z, isotope, n := t.Lenient(ionZ), t.Lenient(ionIso), t.Lenient(ionCounts); !math.IsNaN(z + isotope + n) {
		const typicalSize = 48
		text := table.Cell(e.Isotopes)
		if text == nil {
			text = make(table.Cell, 0, typicalSize)
		} else {
			text = append(text, ';')
		}
		e.Isotopes = append(append(text.Float(z), '_').Float(isotope), ':').Float(n)
	}
}

func (e *EMRT) describe(t *table.Reader, first bool) {
	if e.fidLine != 0 {
		t.Fail("spectrumID %d has isFid = 1 here and on line %d; does the file hold several runs?", e.ID, e.fidLine)
	}
	e.fidLine, e.fidIsFirst = t.Line(), first
	e.MassMH, e.RTMin, e.Intensity, e.Mobility = t.Required(mwHPlus), t.Required(rtMin), t.Required(counts), t.Float(drift)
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
			if check.Mismatched = append(check.Mismatched, peptide); !e.dropped {
				_, e.Isotopes, _ = bytes.Cut(e.Isotopes, []byte{';'})
				e.dropped = true
				p.Rows, p.IonRows = p.Rows-1, p.IonRows-1
			}
		}
	}
	return check
}

// EMRTs returns the features in the order of their rows with isFid = 1, and counts those without one.
func (p *Pep3D) EMRTs() (emrts []*EMRT, undescribed int) {
	for _, e := range p.emrts {
		if e.fidLine == 0 {
			undescribed++
		} else if !e.dropped || !e.fidIsFirst {
			emrts = append(emrts, e)
		}
	}
	slices.SortFunc(emrts, func(a, b *EMRT) int { return a.fidLine - b.fidLine })
	return emrts, undescribed
}
