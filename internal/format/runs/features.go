package runs

import (
	"math"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

// FeatureRun is the features of one run.
type FeatureRun struct {
	Tally
	// Features of a table without ids are numbered by their row, from 1.
	Features []transfer.Feature
	// lines has the line of each id while the table is read.
	lines map[int64]int
}

// Features is the runs of a table of features.
type Features = Table[*FeatureRun]

// ReadFeatures reads the rest of a table of features.
func ReadFeatures(s *table.Source, o Options) (*Features, error) {
	r, err := openRows(s, dialect.Features, o, needMasses, need{needTimes.what, []dialect.Field{dialect.Time}})
	if err != nil {
		return nil, err
	}
	ids := IDs{}
	runs, err := readRuns(r, newFeatureRun, func(run *FeatureRun) Reason { return run.add(r, ids) })
	if err != nil {
		return nil, err
	}
	perMinute, notes := r.perMinute()
	for _, run := range runs {
		run.lines = nil
		for i := range run.Features {
			run.Features[i].RTMin /= perMinute
		}
	}
	return &Features{
		File:          s.File(),
		Format:        r.Dialect.Name,
		Runs:          runs,
		HasFeatureIDs: r.Has(dialect.FeatureID),
		IDs:           ids,
		Notes:         notes,
	}, nil
}

func newFeatureRun(t Tally) *FeatureRun { return &FeatureRun{Tally: t, lines: map[int64]int{}} }

func (run *FeatureRun) add(r *rows, ids IDs) Reason {
	f := transfer.Feature{
		ID: int64(r.count), Charge: r.Charge(), RTMin: r.time(),
		Mobility: r.mobility(), Intensity: r.Number(dialect.Intensity), FAIMS: r.Voltage(),
	}
	f.MassMH = r.Calculated(f.Charge).MH
	switch {
	case !r.Has(dialect.Mass, dialect.MH, dialect.Charge):
		r.Fail("m/z gives no mass without a column of charges")
	case math.IsNaN(f.RTMin):
		return NoTime
	case math.IsNaN(f.MassMH):
		return NoMass
	case !r.Has(dialect.FeatureID): // the number of the row stands
	case len(r.Cell(dialect.FeatureID)) == 0:
		r.Fail("the feature has no id")
	default:
		f.ID = ids.number(r.Cell(dialect.FeatureID))
		if line, taken := run.lines[f.ID]; taken {
			r.Fail("the id %s is that of line %d too; does the file hold several runs?", ids.Text(f.ID), line)
		}
		run.lines[f.ID] = r.Line()
	}
	if len(run.Features) == cap(run.Features) {
		// The capacity doubles, since append's small steps would copy a million features five times.
		run.Features = slices.Grow(run.Features, len(run.Features))
	}
	run.Features = append(run.Features, f)
	return ""
}
