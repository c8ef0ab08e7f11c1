package analysis

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"os"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// input is a file that was read.
type input struct {
	Role   string `json:"role"`
	Path   string `json:"path"`
	SHA256 string `json:"sha256"`
}

// read checksums the file on the way, and stops when ctx ends.
func (in *input) read(ctx context.Context, parse func(r io.Reader, file string) error) error {
	file, err := os.Open(in.Path)
	if err != nil {
		return fmt.Errorf("cannot read the %s file: %w", in.Role, err)
	}
	defer file.Close()
	defer context.AfterFunc(ctx, func() { _ = file.Close() })()
	sum := sha256.New()
	if err := parse(io.TeeReader(file, sum), in.Path); err != nil {
		return err
	}
	in.SHA256 = hex.EncodeToString(sum.Sum(nil))
	return nil
}

// load reads all files at once.
func (a *Analysis) load(ctx context.Context) error {
	a.inputs = []input{{Role: "ident", Path: a.Ident.File}, {Role: "quant", Path: a.Quant.File}, {Role: "features", Path: a.FeaturesFile}}
	if a.UsesDatabase() {
		a.inputs = append(a.inputs, input{Role: "fasta", Path: a.DatabaseFile})
	}
	var pep3D *plgs.Pep3D
	var featuresErr error
	// Only the peptides' errors cancel, so that the same inputs always give the same error.
	readers, reading := errgroup.WithContext(ctx)
	readers.Go(func() error {
		featuresErr = a.inputs[2].read(reading, func(r io.Reader, file string) (err error) {
			pep3D, err = plgs.ReadPep3D(r, file)
			return err
		})
		return nil
	})
	readers.Go(func() error {
		for i, run := range a.runs() {
			err := a.inputs[i].read(reading, func(r io.Reader, file string) (err error) {
				run.peptides, err = plgs.ReadPeptides(r, file)
				return err
			})
			if err != nil {
				return err
			}
			run.countDistinct()
		}
		if a.UsesDatabase() {
			return a.inputs[3].read(reading, func(r io.Reader, file string) error { return a.readDatabase(reading, r, file) })
		}
		return nil
	})
	if err := readers.Wait(); err != nil || featuresErr != nil {
		return cmp.Or(err, featuresErr)
	}
	for _, in := range a.inputs {
		a.logf("%s: %s, SHA-256 %s", in.Role, in.Path, in.SHA256)
	}
	return a.reconcile(pep3D)
}

func (a *Analysis) runs() [2]*run { return [2]*run{&a.ident, &a.quant} }

// reconcile checks that the quant peptides and the features are of one run.
func (a *Analysis) reconcile(pep3D *plgs.Pep3D) error {
	a.featureRows = pep3D.Rows
	a.recordRuns("read", "all rows")
	check, rows := pep3D.Reconcile(a.quant.peptides), len(a.quant.peptides)
	differ := func(reason string, args ...any) error {
		return fmt.Errorf("%s and %s are not from the same run: %s; give the final-peptide and Pep3D files of one run as --quant and --features",
			a.Quant.File, a.FeaturesFile, fmt.Sprintf(reason, args...))
	}
	switch {
	case len(check.Absent) > 0:
		return differ("%d of %d rows have a precursor.leID that is no spectrumID, such as %d (or the Pep3D file is truncated)", len(check.Absent), rows, check.Absent[0].FeatureID)
	case 2*len(check.Mismatched) > rows: // ids count from 1 in every run, and a few intensities agree by chance
		return differ("%d of %d rows have a precursor.inten that is not their feature's Counts", len(check.Mismatched), rows)
	case len(check.Mismatched) > 0:
		a.warnf("%s: dropped the rows whose precursor.inten is not the Counts of their feature in %s: %d, such as precursor.leID %d",
			a.Quant.File, a.FeaturesFile, len(check.Mismatched), check.Mismatched[0].FeatureID)
	}
	a.quant.keep(func(p *transfer.Peptide) bool {
		_, mismatched := slices.BinarySearchFunc(check.Mismatched, p.Row, func(m *transfer.Peptide, row int) int { return m.Row - row })
		return !mismatched
	})
	a.featureRows -= check.DroppedRows
	a.recordRuns("intensity_mismatch", "precursor.inten equals Counts")

	for _, run := range a.runs() {
		run.keep(func(p *transfer.Peptide) bool { return p.Class != "" })
	}
	a.recordRuns("match_type", "PepFrag1 or PepFrag2")
	a.featureRows = pep3D.IonRows - check.DroppedRows
	a.recordRuns("function_1", "Function = 1")

	var undescribed int
	if a.emrts, undescribed = pep3D.EMRTs(); undescribed > 0 {
		a.warnf("%s: dropped the features that have no row with isFid = 1: %d", a.FeaturesFile, undescribed)
	}
	if a.featureRows = len(a.emrts); a.featureRows == 0 {
		return fmt.Errorf("%s has no features: no row has Function = 1 and isFid = 1", a.FeaturesFile)
	}
	a.recordRuns("one_row_per_emrt", "isFid = 1")
	a.features = make([]transfer.Feature, len(a.emrts))
	for i, e := range a.emrts {
		a.features[i] = e.Feature
	}
	return nil
}
