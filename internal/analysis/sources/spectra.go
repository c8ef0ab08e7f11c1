package sources

import (
	"bytes"
	"context"
	"fmt"
	"io"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/format/featurelist"
	"github.com/pepfleet/pepfleet/internal/format/runs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/scanstore"
	"github.com/pepfleet/pepfleet/internal/spectrum"
)

// findInSpectra finds the features of a run as the command features does by default.
// They pass through that command's table, so that a transfer from spectra equals one from the table to the last digit.
func (f *featureFile) findInSpectra(ctx context.Context, in io.Reader) error {
	run, err := scanstore.Load(ctx, in, f.File, "")
	if err != nil {
		return err
	}
	defer run.Close()
	features, calibration, err := spectrum.Find(ctx, run, spectrum.DefaultSettings())
	if err != nil {
		return fmt.Errorf("%s: %w", f.File, err)
	}
	if len(features) == 0 {
		return fmt.Errorf("%s: no features were found in its spectra", f.File)
	}
	var list bytes.Buffer
	if err := table.NewWriter(&list, '\t', featurelist.Fields()).Write(featurelist.Rows(runs.Stem(f.File), features)); err != nil {
		return err
	}
	_, err = table.Parse(&list, f.File, func(source *table.Source) (*featureFile, error) {
		return f, f.readRun(source, settings.Table{}, "")
	})
	// Any ids in the run's own report are another program's, and say nothing of these features.
	f.hasIDs = false
	f.notef("%s: found %d features in its spectra, with a tolerance of %g ppm and a peak width of %.1f s",
		f.File, len(features), calibration.TolPPM, 60*calibration.WidthMin)
	return err
}
