package sources

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/ions"
)

// join gives each of the run's own peptides its feature, and checks that both are of one run.
func (f *featureFile) join(own *List) error {
	// Two files from PLGS name their features alike, so their rows are compared before any is dropped.
	bothPLGS := f.pep3D != nil && own.Kind == Searched
	if f.pep3D != nil {
		f.addStep(stepRead, "all rows", f.pep3D.Rows)
	}
	if bothPLGS {
		if err := f.reconcile(own); err != nil {
			return err
		}
	}
	if own.Kind == Searched {
		own.keepClassed()
	}
	if f.pep3D != nil {
		if err := f.takeEMRTs(); err != nil {
			return err
		}
	}
	switch {
	case bothPLGS || len(own.Rows) == 0:
		return f.checkSpectra()
	case f.hasIDs && slices.ContainsFunc(own.Rows, func(p *transfer.Peptide) bool { return p.FeatureID != transfer.NoID }):
		return cmp.Or(f.linkByID(own), f.checkSpectra())
	default:
		return cmp.Or(f.linkByMassAndTime(own), f.checkSpectra())
	}
}

func (f *featureFile) notSameRun(own *List, reason string, args ...any) error {
	return fmt.Errorf("%s and %s are not from the same run: %s; "+
		"give the identifications and the features of one run as --quant and --features, or in one row of --runs",
		own.File, f.File, fmt.Sprintf(reason, args...))
}

// reconcile drops the peptides whose intensity is not that of their feature, and fails if the files are of different runs.
func (f *featureFile) reconcile(own *List) error {
	check := f.pep3D.Reconcile(own.Rows)
	rows := len(own.Rows)
	switch {
	case len(check.Absent) > 0:
		return f.notSameRun(own, "%d of %d rows have a precursor.leID that is no spectrumID, such as %d (or the Pep3D file is truncated)",
			len(check.Absent), rows, check.Absent[0].FeatureID)
	case 2*len(check.Mismatched) > rows:
		// Ids count from 1 in every run, so those of another run are found too, and a few of their intensities agree by chance.
		return f.notSameRun(own, "%d of %d rows have a precursor.inten that is not their feature's Counts", len(check.Mismatched), rows)
	case len(check.Mismatched) > 0:
		own.warnf("%s: dropped the rows whose precursor.inten is not the Counts of their feature in %s: %d, such as precursor.leID %d",
			own.File, f.File, len(check.Mismatched), check.Mismatched[0].FeatureID)
	}
	own.Rows = slices.DeleteFunc(own.Rows, func(p *transfer.Peptide) bool {
		_, mismatched := slices.BinarySearchFunc(check.Mismatched, p.Row, func(m *transfer.Peptide, row int) int { return m.Row - row })
		return mismatched
	})
	const rule = "precursor.inten equals Counts"
	own.addStep(stepIntensity, rule, len(own.Rows))
	f.addStep(stepIntensity, rule, f.pep3D.Rows)
	return nil
}

// linkByID is for peptides that name their features.
func (f *featureFile) linkByID(own *List) error {
	features := f.ByID()
	var linked, unlike int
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
			return f.notSameRun(own, "no feature has the id %s of %s (row %d)", own.IDs.Text(given), p.Name(), p.Row)
		}
		linked++
		if transfer.Unrelated(feature.MassMH, p.MassMH) {
			unlike++
		}
	}
	if 2*unlike > linked {
		return f.notSameRun(own, "%d of %d peptides name a feature of another mass", unlike, linked)
	}
	return nil
}

// linkByMassAndTime also gives a peptide its feature's time, which is the apex and not that of some spectrum.
func (f *featureFile) linkByMassAndTime(own *List) error {
	places, window := ions.Link(own.Rows, f.Features)
	linked := 0
	for i, p := range own.Rows {
		p.FeatureID = transfer.NoID
		if places[i] >= 0 {
			feature := f.Features[places[i]]
			p.FeatureID = feature.ID
			p.RTMin = feature.RTMin
			p.Intensity = feature.Intensity
			linked++
		}
	}
	found := fmt.Sprintf("%d of %d peptides have a feature at their own mass and time", linked, len(own.Rows))
	switch {
	case 10*linked < len(own.Rows):
		return f.notSameRun(own, "only %s (or the times are in other units)", found)
	case 2*linked < len(own.Rows):
		own.warnf("%s: only %s in %s; check that both are of one run", own.File, found, f.File)
	default:
		own.notef("%s: %s, within %.2g ppm and %.2g min", own.File, found, window.PPM.Width, window.Minutes.Width)
	}
	return nil
}

// checkSpectra fails if there are spectra, and they are not those of the features.
func (f *featureFile) checkSpectra() error {
	if f.Spectra == nil {
		return nil
	}
	features := f.ByID()
	alike := 0
	for id, s := range f.Spectra {
		if feature := features[id]; feature != nil && !transfer.Unrelated(feature.MassMH, s.PrecursorMH) {
			alike++
		}
	}
	if 2*alike <= min(len(f.Spectra), len(features)) {
		return fmt.Errorf("%s and %s are not from the same run: only %d of %d spectra have the id and mass of a feature; "+
			"give the quant run's Spectrum.xml as --spectra",
			f.File, f.Inputs[len(f.Inputs)-1].Path, alike, len(f.Spectra))
	}
	return nil
}
