package simulate

import (
	"fmt"
	"math"
	"os"
	"path/filepath"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/quantity"
)

// Transfers compares the transfers up to some q-value with the truth.
type Transfers struct {
	// Gaps counts the detectable ions that a run has not identified and another has, and Filled those with a right transfer.
	Gaps, Filled int
	// Wrong counts the Accepted transfers that are over 0.2 minutes off, or of an ion that is not there.
	// OfWrongIdentifications are those among them whose donor was wrong.
	Accepted, Wrong, OfWrongIdentifications int
}

// GradeTransfers reads the ions.tsv of a folder that quantify has written, and returns the outcome at each q-value.
func (s *Study) GradeTransfers(dir string, qValues ...float64) ([]Transfers, error) {
	const nearMin = 0.2
	runAt, ionAt := map[string]int{}, map[string]int{}
	for i, run := range s.Runs {
		runAt[run.Name] = i
	}
	gaps := 0
	for i, ion := range s.Ions {
		ionAt[fmt.Sprint(ion.Peptidoform, "/", ion.Charge)] = i
		if lists.Count(s.Runs, func(run Run) bool { return run.Elutions[i].Identified }) > 0 {
			gaps += lists.Count(s.Runs, func(run Run) bool { return run.Elutions[i].isGap() })
		}
	}
	all := lists.Map(qValues, func(float64) Transfers { return Transfers{Gaps: gaps} })
	return all, eachRow(filepath.Join(dir, "ions.tsv"), []string{"run", "ion", "status", "q", "rt"}, func(row *table.Reader) {
		if row.Text(2) != "transferred" {
			return
		}
		var truth Elution
		ion, isReal := ionAt[row.Text(1)]
		if run, isKnown := runAt[row.Text(0)]; isReal && isKnown {
			truth = s.Runs[run].Elutions[ion]
		}
		for i, limit := range qValues {
			if row.Float(3) <= limit {
				all[i].add(truth.Area > 0 && math.Abs(row.Float(4)-truth.RTMin) <= nearMin, truth.isGap(), isReal)
			}
		}
	})
}

func (e Elution) isGap() bool { return e.Detectable && !e.Identified }

func (t *Transfers) add(isRight, isGap, isReal bool) {
	t.Accepted++
	switch {
	case !isReal:
		t.OfWrongIdentifications++
		t.Wrong++
	case !isRight:
		t.Wrong++
	case isGap:
		t.Filled++
	}
}

// RatioError reads the proteins.tsv of a folder that quantify has written. It returns the median error of the log2 ratio
// of the first two groups, over the proteins that both have, with values in at least two runs of each.
func (s *Study) RatioError(dir string) (float64, error) {
	amounts := map[string][]float64{}
	for _, p := range s.Proteins {
		amounts[p.Name] = p.Amounts
	}
	columns := append([]string{"protein"}, lists.Map(s.Runs, func(run Run) string { return run.Name })...)
	var errors []float64
	err := eachRow(filepath.Join(dir, "proteins.tsv"), columns, func(row *table.Reader) {
		var sums, counts [2]float64
		for i, run := range s.Runs {
			if x := row.Float(i + 1); x > 0 && run.Group < 2 {
				sums[run.Group] += math.Log2(x)
				counts[run.Group]++
			}
		}
		if truth := amounts[row.Text(0)]; truth != nil && truth[0]*truth[1] > 0 && min(counts[0], counts[1]) >= 2 {
			errors = append(errors, math.Abs(sums[0]/counts[0]-sums[1]/counts[1]-math.Log2(truth[0]/truth[1])))
		}
	})
	return quantity.Median(errors), err
}

func eachRow(path string, columns []string, visit func(*table.Reader)) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	rows, err := table.NewReader(file, path, lists.Map(columns, func(name string) table.Column { return table.Column{Name: name} }))
	if err != nil {
		return err
	}
	defer rows.Close()
	for rows.Next() {
		visit(rows)
	}
	return rows.Err()
}
