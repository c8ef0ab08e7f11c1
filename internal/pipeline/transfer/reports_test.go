package transfer

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/analysis"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/analysis/tables"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// simulatedRun writes plain tables of the same 1,200 made-up peptides, with its own drift in time and mobility.
type simulatedRun struct {
	seed                  uint64
	shiftMin              float64
	mobilityFactor, scale float64
}

const simulatedPeptides = 1200

// write lists the peptides that pass the test as identified. Every peptide has a feature, and an isomer 6% away in mobility.
func (r simulatedRun) write(t *testing.T, name string, identified func(i int) bool) (ident, features string) {
	truth, noise := rand.New(rand.NewPCG(1, 1)), rand.New(rand.NewPCG(r.seed, 2))
	var idents, list strings.Builder
	idents.WriteString("sequence,mass,rt,mobility,charge,feature_id\n")
	list.WriteString("id,mass,rt,mobility,charge,intensity\n")
	for i := range simulatedPeptides {
		sequence := strings.Map(func(digit rune) rune { return rune("ADEFGHLNPQ"[digit-'0']) }, fmt.Sprintf("%07d", i)) + "K"
		mass := 800 + 2000*truth.Float64()
		rt := 10 + 60*truth.Float64() + r.shiftMin + 0.05*noise.NormFloat64()
		mobility := r.scale * r.mobilityFactor * (0.6 + truth.Float64() + 0.003*noise.NormFloat64())
		fmt.Fprintf(&list, "%d,%f,%f,%f,2,1000\n", 2*i, mass*(1+1e-6*noise.NormFloat64()), rt, mobility)
		fmt.Fprintf(&list, "%d,%f,%f,%f,2,1000\n", 2*i+1, mass, rt, 1.06*mobility)
		if identified(i) {
			fmt.Fprintf(&idents, "%s,%f,%f,%f,2,%d\n", sequence, mass, rt, mobility, 2*i)
		}
	}
	return testkit.WriteFile(t, name+".csv", idents.String()), testkit.WriteFile(t, "features.csv", list.String())
}

func transferInto(t *testing.T, options settings.Options) *analysis.Result {
	t.Helper()
	result, err := Single{Settings: decode(t, options), Dir: t.TempDir()}.Run(t.Context(), newFleet(t), nil, ignore)
	must(t, err)
	return result
}

func every(int) bool { return true }

func TestMobilityIsAlignedAndSearchedOnItsOwnScale(t *testing.T) {
	// The scales are those of 1/K0 and of cross sections. The second run's calibration is 5% off, which is near the isomer.
	for _, scale := range []float64{1, 400} {
		ident, _ := simulatedRun{seed: 1, mobilityFactor: 1.05, scale: scale}.write(t, "a", every)
		quant, features := simulatedRun{seed: 2, mobilityFactor: 1, scale: scale}.write(t, "b", func(i int) bool { return i%3 == 0 })
		for _, options := range []settings.Options{{"quant": {quant}}, {"aligned": {"true"}}} {
			if options.Has("aligned") {
				// Without anchors, an isomer for every peptide would leave no peptide with one feature to learn from.
				features = withoutMostIsomers(t, features)
			}
			result := transferInto(t, options.With("ident", ident).With("features", features))
			right := 0
			for i, m := range result.Matches {
				if m.Code == 1 && result.Features.IDAt(m.Matched) == int64(2*i) {
					right++
				}
			}
			if right < 0.97*simulatedPeptides {
				t.Errorf("scale %g, %v: %d right transfers in the window %+v", scale, options, right, result.Choice.Tolerance)
			}
		}
	}
}

func withoutMostIsomers(t *testing.T, features string) string {
	var kept []string
	for i, line := range strings.Split(testkit.Read(t, features), "\n") {
		if i%2 == 1 || i%6 == 0 {
			kept = append(kept, line)
		}
	}
	return testkit.WriteFile(t, "fewer.csv", strings.Join(kept, "\n")+"\n")
}

func TestSeveralReportsAreAllReadEvenIfTheyShareNoPeptide(t *testing.T) {
	first, _ := simulatedRun{seed: 1, shiftMin: 2}.write(t, "a", func(i int) bool { return i%2 == 0 })
	second, _ := simulatedRun{seed: 2, shiftMin: -3}.write(t, "b", func(i int) bool { return i%2 == 1 })
	quant, features := simulatedRun{seed: 3, mobilityFactor: 1}.write(t, "c", func(i int) bool { return i%3 == 0 })
	result := transferInto(t, settings.Options{
		"ident": {first, second}, "quant": {quant}, "features": {withoutMostIsomers(t, features)},
	})
	statuses := map[string]int{}
	for i := range result.Matches {
		statuses[result.Status(i)]++
	}
	if len(result.Matches) != simulatedPeptides || statuses[analysis.Identified] != simulatedPeptides/3 || statuses["transferred"] < 380 {
		t.Errorf("got %v", statuses)
	}
}

func TestARunsOwnReportCountsAsItsOwnInAStudy(t *testing.T) {
	table := "run\tfeatures\n"
	var reports []string
	for n, name := range []string{"a", "b", "c"} {
		run := simulatedRun{seed: uint64(n), shiftMin: float64(n), mobilityFactor: 1 + 0.02*float64(n), scale: 1}
		ident, features := run.write(t, name, func(i int) bool { return i%3 != n })
		reports = append(reports, ident)
		table += name + "\t" + features + "\n"
	}
	dir := t.TempDir()
	s := decode(t, settings.Options{"ident": reports, "runs": {testkit.WriteFile(t, "runs.tsv", table)}})
	study, err := NewStudy(s, nil, dir, ignore)
	must(t, err)
	summary, err := study.Run(t.Context(), newFleet(t), nil, func(Outcome) {})
	must(t, err)
	statuses, err := os.ReadFile(filepath.Join(dir, "matrix_status.csv"))
	must(t, err)
	identified := strings.Count(string(statuses), "identified")
	if len(summary.Failed) > 0 || identified != 2*simulatedPeptides || summary.Transfers < 0.97*simulatedPeptides {
		t.Errorf("%d identified, %d transferred, failed: %+v", identified, summary.Transfers, summary.Failed)
	}
}

func TestARunWithTooFewAnchorsKeepsItsOwn(t *testing.T) {
	first, _ := simulatedRun{seed: 1}.write(t, "a", func(i int) bool { return i >= 95 })
	own, features := simulatedRun{seed: 2}.write(t, "b", func(i int) bool { return i < 100 })
	result := transferInto(t, settings.Options{"ident": {first, own}, "quant": {own}, "features": {features}})
	cells := tables.Quantities(result)
	if len(cells) != 100 || cells[0].Value != 1000 || !strings.Contains(strings.Join(result.Journal.Warnings, ""), "5 anchors found") {
		t.Errorf("got %d values, and the warnings %q", len(cells), result.Journal.Warnings)
	}
}
