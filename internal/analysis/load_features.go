package analysis

import (
	"context"
	"fmt"
	"io"
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/ions"
)

// featureFile is a list of features that has yet to be joined with its run's own peptides.
type featureFile struct {
	FeatureList
	pep3D     *plgs.Pep3D
	compounds *ions.Compounds
	hasIDs    bool
}

func (l Loader) readFeatures(ctx context.Context) (*featureFile, error) {
	f := &featureFile{FeatureList: FeatureList{Reading: Reading{File: l.Features.File}}}
	err := l.readTable(ctx, &f.Reading, "features", f.File, func(source *table.Source) (err error) {
		if l.Features.Columns == nil && runs.IsPLGS(source) {
			f.pep3D, err = plgs.ReadPep3D(source)
			f.hasIDs = true
			return err
		}
		return f.readRun(source, l.Features, l.QuantRun)
	})
	if file := l.Fragments.SpectraFile; err == nil && file != "" {
		err = l.read(ctx, &f.Reading, "spectra", file, func(in io.Reader) (err error) {
			f.Spectra, err = plgs.ReadSpectra(in, file)
			return err
		})
	}
	return f, err
}

func (f *featureFile) readRun(source *table.Source, s TableSettings, name string) error {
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
	f.IDs, f.Notes, f.hasIDs = all.IDs, all.Notes, all.HasFeatureIDs
	if f.account(all.Format, run.Tally, len(run.Features)); len(run.Features) == 0 {
		return fmt.Errorf("%s has no features with a mass and a time", f.File)
	}
	if !slices.ContainsFunc(run.Features, func(x transfer.Feature) bool { return !math.IsNaN(x.Intensity) }) {
		f.warnf("%s: no feature has an intensity, so no peptide will have a quantity", f.File)
	}
	f.compounds, f.Members = ions.Group(run.Features), map[int64][]int64{}
	if f.Features = f.compounds.Features; len(f.Features) < len(run.Features) {
		f.step(stepCompound, "one for the charge states of each compound", len(f.Features))
	}
	for id, members := range f.compounds.Members {
		for _, member := range members {
			f.Members[id] = append(f.Members[id], member.ID)
		}
	}
	return nil
}

func (f *featureFile) takeEMRTs() error {
	f.step(stepFunction, "Function = 1", f.pep3D.IonRows)
	emrts, undescribed := f.pep3D.EMRTs()
	if len(emrts) == 0 {
		return fmt.Errorf("%s has no features: no row has Function = 1 and isFid = 1", f.File)
	}
	if undescribed > 0 {
		f.warnf("%s: dropped the features that have no row with isFid = 1: %d", f.File, undescribed)
	}
	f.step(stepEMRT, "isFid = 1", len(emrts))
	f.Features, f.Ions = make([]transfer.Feature, len(emrts)), make([]plgs.Ions, len(emrts))
	for i, e := range emrts {
		f.Features[i], f.Ions[i] = e.Feature, e.Ions
	}
	f.pep3D = nil // the list outlives it, and would keep it in memory
	return nil
}
