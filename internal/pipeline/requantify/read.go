package requantify

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/tables"
	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/pipeline/transfer"
	"github.com/pepfleet/pepfleet/internal/quantity"
)

// isotopesPrefix begins the name of a run's column of isotopes, as in synapter.
const isotopesPrefix = "isotopicDistr."

func newPeptide(name, sequence, source string, runs int) *peptide {
	return &peptide{
		name: name, sequence: sequence, source: source,
		intensities: quantity.Missing(runs), factors: slices.Repeat([]float64{1}, runs), isotopes: make([]string, runs),
	}
}

func readTable(source *table.Source, warn func(string)) (*Table, error) {
	t := new(Table)
	columns := []table.Column{{Name: "peptide"}}
	for _, name := range source.Header([]string{"peptide"}) {
		if len(name) > len(isotopesPrefix) && strings.EqualFold(name[:len(isotopesPrefix)], isotopesPrefix) {
			run := name[len(isotopesPrefix):]
			t.runs = append(t.runs, run)
			columns = append(columns, table.Column{Name: run, Numeric: true}, table.Column{Name: name})
		}
	}
	if t.runs == nil {
		return nil, fmt.Errorf("%s has no column %sRUN beside a column peptide, so there are no isotopes to correct by",
			source.File(), isotopesPrefix)
	}
	rows, err := source.Select(columns)
	if err != nil {
		return nil, err
	}
	if unused := rows.Unused(); unused != nil {
		warn(fmt.Sprintf("%s: these columns are not used, and not written: %s", source.File(), strings.Join(unused, ", ")))
	}
	for rows.Next() {
		name := rows.Text(0)
		// R adds .1 to a row's name that is taken.
		sequence, _ := chem.BareSequence(strings.TrimSuffix(strings.TrimRight(name, "0123456789"), "."))
		p := newPeptide(name, sequence, fmt.Sprintf("%s:%d", source.File(), rows.Line()), len(t.runs))
		for run := range t.runs {
			p.intensities[run] = rows.Float(1 + 2*run)
			if !table.HasNoValue(rows.Bytes(2 + 2*run)) {
				p.isotopes[run] = rows.Text(2 + 2*run)
			}
		}
		t.peptides = append(t.peptides, p)
	}
	return t, rows.Err()
}

// readStudy has the rows of the study's matrix. The isotopes are among the saved sources of its runs.
func readStudy(ctx context.Context, dir string, resultOf func(dir string) (*analysis.Result, error), warn func(string)) (*Table, error) {
	study, err := transfer.Open(ctx, dir, warn)
	if err != nil {
		return nil, err
	}
	if study.Runs == nil {
		return nil, fmt.Errorf("%s holds a single transfer; the corrections compare runs, so name the folder of transfer --runs", dir)
	}
	t := &Table{runs: lists.Map(study.Runs, func(run transfer.Run) string { return run.Name })}
	byName := map[string]*peptide{}
	for i, run := range t.runs {
		if study.HasFailed(run) {
			warn(fmt.Sprintf("the run %s had failed, so its column is empty", run))
			continue
		}
		folder := filepath.Join(dir, run)
		result, err := resultOf(folder)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(result.Features.Ions, func(ions plgs.Ions) bool { return len(ions.Isotopes) > 0 }) {
			return nil, fmt.Errorf("%s has no intensities of single isotopes; only a Pep3D file from PLGS gives them, "+
				"in its columns ion_z, ion_iso and ion_counts", folder)
		}
		t.addRun(i, result, byName, dir)
	}
	return t, nil
}

func (t *Table) addRun(run int, result *analysis.Result, byName map[string]*peptide, source string) {
	features := result.Features
	indexOf := make(map[int64]int, len(features.Features))
	for i, f := range features.Features {
		indexOf[f.ID] = i
	}
	for _, cell := range tables.Quantities(result) {
		p := byName[cell.Peptide]
		if p == nil {
			p = newPeptide(cell.Peptide, cell.Sequence, source, len(t.runs))
			byName[cell.Peptide] = p
			t.peptides = append(t.peptides, p)
		}
		if cell.Value > 0 {
			feature := indexOf[cell.FeatureID]
			p.intensities[run] = cell.Value
			p.factors[run] = cell.Value / features.Features[feature].Intensity
			p.isotopes[run] = string(features.Ions[feature].Isotopes)
		}
	}
}
