package sources

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/format/mzml"
	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/ions"
)

// featureFile is a list of features that has yet to be joined with its run's own peptides.
type featureFile struct {
	FeatureList
	// A file from PLGS has pep3D, and any other has compounds.
	pep3D     *plgs.Pep3D
	compounds *ions.Compounds
	hasIDs    bool
}

// readFeatures reads the features, and their spectra if there are any.
func (l Loader) readFeatures(ctx context.Context) (*featureFile, error) {
	f := &featureFile{FeatureList: FeatureList{Reading: Reading{File: l.Features.File}, Members: map[int64][]int64{}}}
	if !l.OnWorker {
		// A vendor's folder cannot be opened as a file, and deserves better than that error.
		if _, err := mzml.IsSpectra(f.File); err != nil {
			return f, err
		}
	}
	err := l.read(ctx, &f.Reading, "features", f.File, func(in io.Reader) error {
		whole, isSpectra, err := mzml.Sniff(in, f.File)
		switch {
		case err != nil:
			return err
		case isSpectra:
			return f.findInSpectra(ctx, whole)
		}
		_, err = table.Parse(whole, f.File, func(source *table.Source) (*featureFile, error) { return f, f.readList(source, l.Settings) })
		return err
	})
	if err != nil || l.Fragments.SpectraFile == "" {
		return f, err
	}
	return f, l.read(ctx, &f.Reading, "spectra", l.Fragments.SpectraFile, func(in io.Reader) (err error) {
		whole, isSpectra, _ := mzml.Sniff(in, l.Fragments.SpectraFile)
		if isSpectra {
			return fmt.Errorf("%s: fragment spectra must come from PLGS; an mzML or mzXML file can only take the place of the features",
				l.Fragments.SpectraFile)
		}
		f.Spectra, err = plgs.ReadSpectra(whole, l.Fragments.SpectraFile)
		return err
	})
}

// readList reads a table of features.
func (f *featureFile) readList(source *table.Source, s settings.Settings) (err error) {
	if s.Features.Columns != nil || !runs.IsPLGS(source) {
		return f.readRun(source, s.Features, s.QuantRun)
	}
	f.pep3D, err = plgs.ReadPep3D(source)
	f.hasIDs = true
	return err
}

// readRun takes one run of a table that is not from PLGS. The name matters only among several runs.
func (f *featureFile) readRun(source *table.Source, s settings.Table, name string) error {
	all, err := runs.ReadFeatures(source, runs.Options{Columns: s.Columns, Unit: s.Unit})
	if err != nil {
		return err
	}
	if len(all.Runs) == 1 {
		name = ""
	}
	run, err := all.Run(name)
	if err != nil {
		return fmt.Errorf("%w (--quant-run)", err)
	}
	f.IDs = all.IDs
	f.Notes = all.Notes
	f.hasIDs = all.HasFeatureIDs
	f.recordDrops(all.Format, run.Tally, len(run.Features))
	if len(run.Features) == 0 {
		return fmt.Errorf("%s has no features with a mass and a time", f.File)
	}
	if !slices.ContainsFunc(run.Features, func(x transfer.Feature) bool { return !math.IsNaN(x.Intensity) }) {
		f.warnf("%s: no feature has an intensity, so no peptide will have a quantity", f.File)
	}
	// The reader's list may have room for twice its features, which the analysis would hold to its end.
	run.Features = slices.Clone(run.Features)
	if f.compounds, err = ions.Group(run.Features); err != nil {
		return fmt.Errorf("%s: %w; check that it is of one run", f.File, err)
	}
	f.Features = f.compounds.Features
	if len(f.Features) < len(run.Features) {
		f.addStep(stepCompound, "one for the charge states of each compound", len(f.Features))
	}
	for id, members := range f.compounds.Members {
		for _, member := range members {
			f.Members[id] = append(f.Members[id], member.ID)
		}
	}
	return nil
}

// takeEMRTs makes a feature of each EMRT (exact mass and retention time) of a Pep3D file.
func (f *featureFile) takeEMRTs() error {
	f.addStep(stepFunction, "Function = 1", f.pep3D.IonRows)
	emrts, undescribed := f.pep3D.EMRTs()
	if len(emrts) == 0 {
		return fmt.Errorf("%s has no features: no row has Function = 1 and isFid = 1", f.File)
	}
	if undescribed > 0 {
		f.warnf("%s: dropped the features that have no row with isFid = 1: %d", f.File, undescribed)
	}
	f.addStep(stepEMRT, "isFid = 1", len(emrts))
	f.Features = lists.Map(emrts, func(e *plgs.EMRT) transfer.Feature { return e.Feature })
	f.Ions = lists.Map(emrts, func(e *plgs.EMRT) plgs.Ions { return e.Ions })
	// The list is a part of f, and would keep the whole file in memory.
	f.pep3D = nil
	return nil
}
