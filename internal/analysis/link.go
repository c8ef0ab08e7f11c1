package analysis

import (
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/ions"
)

// join gives each of the run's own peptides its feature, and checks that both are of one run.
func (f *featureFile) join(own *List) (err error) {
	reconciled := f.pep3D != nil && own.Kind == Searched
	if f.pep3D != nil {
		f.step(stepRead, "all rows", f.pep3D.Rows)
	}
	if reconciled {
		err = f.reconcile(own)
	}
	if own.Kind == Searched {
		own.keepClassed()
	}
	if f.pep3D != nil && err == nil {
		err = f.takeEMRTs()
	}
	switch {
	case err != nil:
		return err
	case reconciled || len(own.Rows) == 0:
	case f.hasIDs && slices.ContainsFunc(own.Rows, func(p *transfer.Peptide) bool { return p.FeatureID != transfer.NoID }):
		err = f.linkByID(own)
	default:
		err = f.linkByPlace(own)
	}
	if err == nil && f.Spectra != nil {
		err = f.checkSpectra()
	}
	return err
}

func (f *featureFile) differ(own *List, reason string, args ...any) error {
	return fmt.Errorf("%s and %s are not from the same run: %s; give the identifications and the features of one run as --quant and --features, or in one row of --runs",
		own.File, f.File, fmt.Sprintf(reason, args...))
}

func (f *featureFile) reconcile(own *List) error {
	check, rows := f.pep3D.Reconcile(own.Rows), len(own.Rows)
	switch {
	case len(check.Absent) > 0:
		return f.differ(own, "%d of %d rows have a precursor.leID that is no spectrumID, such as %d (or the Pep3D file is truncated)", len(check.Absent), rows, check.Absent[0].FeatureID)
	case 2*len(check.Mismatched) > rows: // ids count from 1 in every run, and a few intensities agree by chance
		return f.differ(own, "%d of %d rows have a precursor.inten that is not their feature's Counts", len(check.Mismatched), rows)
	case len(check.Mismatched) > 0:
		own.warnf("%s: dropped the rows whose precursor.inten is not the Counts of their feature in %s: %d, such as precursor.leID %d",
			own.File, f.File, len(check.Mismatched), check.Mismatched[0].FeatureID)
	}
	own.Rows = slices.DeleteFunc(own.Rows, func(p *transfer.Peptide) bool {
		_, mismatched := slices.BinarySearchFunc(check.Mismatched, p.Row, func(m *transfer.Peptide, row int) int { return m.Row - row })
		return mismatched
	})
	const rule = "precursor.inten equals Counts"
	own.step(stepIntensity, rule, len(own.Rows))
	f.step(stepIntensity, rule, f.pep3D.Rows)
	return nil
}

func (f *FeatureList) byID() map[int64]*transfer.Feature {
	features := make(map[int64]*transfer.Feature, len(f.Features))
	for i := range f.Features {
		features[f.Features[i].ID] = &f.Features[i]
	}
	return features
}

func (f *featureFile) linkByID(own *List) error {
	features, linked, unlike := f.byID(), 0, 0
	for _, p := range own.Rows {
		if p.FeatureID == transfer.NoID {
			continue
		}
		given := p.FeatureID
		if f.compounds != nil {
			p.FeatureID = f.compounds.ID(given)
		}
		feature := features[p.FeatureID]
		if feature == nil {
			return f.differ(own, "no feature has the id %s of %s (row %d)", own.IDs.Text(given), p.Name(), p.Row)
		}
		if linked++; transfer.Unrelated(feature.MassMH, p.MassMH) {
			unlike++
		}
	}
	if 2*unlike > linked {
		return f.differ(own, "%d of %d peptides name a feature of another mass", unlike, linked)
	}
	return nil
}

// linkByPlace also gives a peptide its feature's time, which is the apex and not that of some spectrum.
func (f *featureFile) linkByPlace(own *List) error {
	places, window := ions.Link(own.Rows, f.Features)
	linked := 0
	for i, p := range own.Rows {
		if p.FeatureID = transfer.NoID; places[i] >= 0 {
			feature := f.Features[places[i]]
			p.FeatureID, p.RTMin, p.Intensity = feature.ID, feature.RTMin, feature.Intensity
			linked++
		}
	}
	found := fmt.Sprintf("%d of %d peptides have a feature at their own mass and time", linked, len(own.Rows))
	switch {
	case 10*linked < len(own.Rows):
		return f.differ(own, "only %s (or the times are in other units)", found)
	case 2*linked < len(own.Rows):
		own.warnf("%s: only %s in %s; check that both are of one run", own.File, found, f.File)
	default:
		own.notef("%s: %s, within %.2g ppm and %.2g min", own.File, found, window.PPM.Width, window.Minutes.Width)
	}
	return nil
}

func (f *featureFile) checkSpectra() error {
	features, alike := f.byID(), 0
	for id, s := range f.Spectra {
		if feature := features[id]; feature != nil && !transfer.Unrelated(feature.MassMH, s.PrecursorMH) {
			alike++
		}
	}
	if 2*alike <= min(len(f.Spectra), len(features)) {
		return fmt.Errorf("%s and %s are not from the same run: only %d of %d spectra have the id and mass of a feature; give the quant run's Spectrum.xml as --spectra",
			f.File, f.Inputs[len(f.Inputs)-1].Path, alike, len(f.Spectra))
	}
	return nil
}
