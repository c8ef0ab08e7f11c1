package folder

import (
	"iter"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis/sources"
	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/proteome/unique"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

// The types of this file are the stored format of an archive's tables. A column may be added, but not changed or removed.
// Parquet stores the name of each type too, so a new name would change the archive's bytes.

type savedPeptide struct {
	Row          int64   `parquet:"row"`
	Run          string  `parquet:"run"`
	Sequence     string  `parquet:"sequence"`
	Form         string  `parquet:"peptidoform"`
	Protein      string  `parquet:"protein"`
	Description  string  `parquet:"description"`
	Decoy        bool    `parquet:"decoy"`
	Class        string  `parquet:"class"`
	Score        float64 `parquet:"score"`
	ProteinFDR   float64 `parquet:"protein_fdr"`
	MassMH       float64 `parquet:"mh"`
	ObservedMH   float64 `parquet:"observed_mh"`
	Charge       float64 `parquet:"charge"`
	MZ           float64 `parquet:"mz"`
	RTMin        float64 `parquet:"rt"`
	Mobility     float64 `parquet:"mobility"`
	Intensity    float64 `parquet:"intensity"`
	FeatureID    int64   `parquet:"feature_id"`
	P            float64 `parquet:"p"`
	Bonferroni   float64 `parquet:"bonferroni"`
	BH           float64 `parquet:"bh"`
	Q            float64 `parquet:"q"`
	Unique       bool    `parquet:"unique"`
	OutsideGroup bool    `parquet:"outside_group"`
}

func savedPeptides(list *sources.List) iter.Seq[savedPeptide] {
	return lists.Generate(len(list.Rows), func(i int) savedPeptide {
		p := list.Rows[i]
		return savedPeptide{
			Row: int64(p.Row), Run: p.Run, Sequence: p.Sequence, Form: p.Form, Protein: p.Protein, Description: p.Description,
			Decoy: p.Decoy, Class: p.Class, Score: p.Score, ProteinFDR: p.ProteinFDR, MassMH: p.MassMH, ObservedMH: p.ObservedMH,
			Charge: p.Charge, MZ: p.MZ, RTMin: p.RTMin, Mobility: p.Mobility, Intensity: p.Intensity, FeatureID: p.FeatureID,
			P: p.P, Bonferroni: p.Bonferroni, BH: p.BH, Q: p.Q,
			Unique: list.Unique[p.Sequence], OutsideGroup: list.OutsideGroup[p.Name()],
		}
	})
}

func (s savedPeptide) addTo(list *sources.List) {
	p := &transfer.Peptide{
		Row: int(s.Row), Run: s.Run, Sequence: s.Sequence, Form: s.Form, Protein: s.Protein, Description: s.Description,
		Decoy: s.Decoy, Class: s.Class, Score: s.Score, ProteinFDR: s.ProteinFDR, MassMH: s.MassMH, ObservedMH: s.ObservedMH,
		Charge: s.Charge, MZ: s.MZ, RTMin: s.RTMin, Mobility: s.Mobility, Intensity: s.Intensity, FeatureID: s.FeatureID,
		Significance: transfer.Significance{P: s.P, Bonferroni: s.Bonferroni, BH: s.BH, Q: s.Q},
	}
	if list.Rows == nil {
		list.Unique = unique.Set{}
		list.OutsideGroup = map[string]bool{}
	}
	list.Rows = append(list.Rows, p)
	if s.Unique {
		list.Unique[p.Sequence] = true
	}
	if s.OutsideGroup {
		list.OutsideGroup[p.Name()] = true
	}
}

type savedFeature struct {
	ID        int64   `parquet:"id"`
	MassMH    float64 `parquet:"mh"`
	RTMin     float64 `parquet:"rt"`
	Mobility  float64 `parquet:"mobility"`
	Intensity float64 `parquet:"intensity"`
	Charge    int32   `parquet:"charge"`
	Members   []int64 `parquet:"charge_state_ids"`
	// Details are the Pep3D columns that plgs.DetailNames lists.
	Details  []float64 `parquet:"details"`
	Isotopes []byte    `parquet:"isotopes"`
}

func savedFeatures(f *sources.FeatureList) iter.Seq[savedFeature] {
	return lists.Generate(len(f.Features), func(i int) savedFeature {
		x := f.Features[i]
		s := savedFeature{
			ID: x.ID, MassMH: x.MassMH, RTMin: x.RTMin, Mobility: x.Mobility, Intensity: x.Intensity,
			Charge: int32(x.Charge), Members: f.Members[x.ID],
		}
		if f.Ions != nil {
			s.Details = f.Ions[i].Details[:]
			s.Isotopes = f.Ions[i].Isotopes
		}
		return s
	})
}

func (s savedFeature) addTo(f *sources.FeatureList) {
	f.Features = append(f.Features, transfer.Feature{
		ID: s.ID, MassMH: s.MassMH, RTMin: s.RTMin, Mobility: s.Mobility, Intensity: s.Intensity, Charge: int(s.Charge),
	})
	if len(s.Members) > 0 {
		f.Members[s.ID] = s.Members
	}
	if len(s.Details) > 0 {
		ions := plgs.Ions{Isotopes: s.Isotopes}
		copy(ions.Details[:], s.Details)
		f.Ions = append(f.Ions, ions)
	}
}

type savedSpectrum struct {
	ID          int64     `parquet:"id"`
	Name        string    `parquet:"name"`
	PrecursorMH float64   `parquet:"mh"`
	RTMin       float64   `parquet:"rt"`
	Charge      int32     `parquet:"charge"`
	Masses      []float64 `parquet:"masses"`
	Intensities []float64 `parquet:"intensities"`
	Labels      []string  `parquet:"labels"`
}

func savedSpectra(spectra fragment.Spectra) iter.Seq[savedSpectrum] {
	inOrder := slices.Collect(spectra.InOrder())
	return lists.Generate(len(inOrder), func(i int) savedSpectrum {
		x := inOrder[i]
		return savedSpectrum{
			ID: x.ID, Name: x.Name, PrecursorMH: x.PrecursorMH, RTMin: x.RTMin, Charge: int32(x.Charge), Labels: x.Labels,
			Masses:      lists.Map(x.Peaks, func(p fragment.Peak) float64 { return p.Mass }),
			Intensities: lists.Map(x.Peaks, func(p fragment.Peak) float64 { return p.Intensity }),
		}
	})
}

// addTo leaves the spectra nil until there is one, since nil means that the run has none.
func (s savedSpectrum) addTo(spectra *fragment.Spectra) {
	x := &fragment.Spectrum{ID: s.ID, Name: s.Name, PrecursorMH: s.PrecursorMH, RTMin: s.RTMin, Charge: int(s.Charge)}
	for i := range min(len(s.Masses), len(s.Intensities)) {
		x.Peaks = append(x.Peaks, fragment.Peak{Mass: s.Masses[i], Intensity: s.Intensities[i]})
	}
	if len(s.Labels) == len(x.Peaks) && len(s.Labels) > 0 {
		x.Labels = s.Labels
	}
	if *spectra == nil {
		*spectra = fragment.Spectra{}
	}
	(*spectra)[s.ID] = x
}
