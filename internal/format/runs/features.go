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
	r, err := openRows(s, dialect.Features, o, massFields, []dialect.Field{dialect.Time})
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
		Format:        r.dialect.Name,
		Runs:          runs,
		HasFeatureIDs: r.has(dialect.FeatureID),
		IDs:           ids,
		Notes:         notes,
	}, nil
}

func newFeatureRun(t Tally) *FeatureRun { return &FeatureRun{Tally: t, lines: map[int64]int{}} }

func (run *FeatureRun) add(r *rows, ids IDs) Reason {
	f := transfer.Feature{
		ID: int64(r.count), Charge: r.charge(), RTMin: r.time(),
		Mobility: r.positive(dialect.Mobility), Intensity: r.number(dialect.Intensity), FAIMS: r.voltage(),
	}
	f.MassMH = r.massMH(f.Charge)
	switch {
	case !r.has(dialect.Mass) && !r.has(dialect.MH) && !r.has(dialect.Charge):
		r.Fail("m/z gives no mass without a column of charges")
	case math.IsNaN(f.RTMin):
		return NoTime
	case math.IsNaN(f.MassMH):
		return NoMass
	case !r.has(dialect.FeatureID): // the number of the row stands
	case len(r.cell(dialect.FeatureID)) == 0:
		r.Fail("the feature has no id")
	default:
		f.ID = ids.number(r.cell(dialect.FeatureID))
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
