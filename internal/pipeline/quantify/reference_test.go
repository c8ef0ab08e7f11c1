package quantify

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/quantity"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestMaxLFQAndTop3EqualThoseOfIQ(t *testing.T) {
	t.Parallel()
	for _, pattern := range []string{"edge/%s.tsv", "hye_peaks.%s.tsv.gz", "hye_proline.%s.tsv.gz"} {
		file := func(what string) string { return testkit.Shared(t, "reference/quant/"+fmt.Sprintf(pattern, what)) }
		for _, method := range []quantity.Method{quantity.ByMaxLFQ, quantity.ByTop3} {
			s := settingsFor()
			s.Ions = []string{file("ions")}
			s.Method = method
			s.Normalisation = quantity.None
			summary, dir := quantified(t, s)
			got := map[string]map[string]string{}
			for _, row := range testkit.Table(t, dir+"/proteins.tsv") {
				got[row["protein"]] = row
			}
			want := testkit.Table(t, file(string(method)))
			if len(got) != len(want) {
				t.Errorf("%s: %d proteins, want %d", file(string(method)), len(got), len(want))
			}
			for _, row := range want {
				for _, run := range summary.Runs {
					a, b := math.Log2(number(got[row["protein"]][run.Name])), number(row[run.Name])
					if math.IsNaN(a) != math.IsNaN(b) || math.Abs(a-b) > 1e-6 {
						t.Fatalf("%s of %s in %s: got %v, want %v", method, row["protein"], run.Name, a, b)
					}
				}
				components := got[row["protein"]]["components"]
				if method == quantity.ByMaxLFQ && (components == "1") != (row["components"] == "") {
					t.Errorf("%s has %s components, and in iq %q", row["protein"], components, row["components"])
				}
			}
		}
	}
}

func TestTheCountsForIBAQEqualMaxQuants(t *testing.T) {
	t.Parallel()
	database, err := proteome.ReadDatabase(t.Context(), []string{testkit.Shared(t, "data/yeast.fasta.gz")}, true, func(string) {})
	must(t, err)
	rows := testkit.Table(t, testkit.Shared(t, "reference/quant/ibaq_peptides.tsv"))
	proteins := lists.Map(rows, func(row map[string]string) int { return database.Names.Find(row["accession"])[0] })
	counts, err := database.CountObservable(t.Context(), settingsFor().Enzyme, plugin.Cutters(nil), proteins)
	must(t, err)
	for i, row := range rows {
		if float64(counts[i]) != number(row["ibaq_peptides"]) {
			t.Errorf("got %d for %v", counts[i], row)
		}
	}
}

// heldOut is a real study in which some identifications are hidden, and some of their features deleted.
type heldOut struct {
	files []string
	// featureOf has the feature of each hidden identification by its run and ion, and is empty if that was deleted.
	featureOf map[[2]string]string
}

func holdOut(t *testing.T, study string, share float64, seed uint64) heldOut {
	random := rand.New(rand.NewPCG(seed, 0))
	h := heldOut{featureOf: map[[2]string]string{}}
	features := []string{"run\tid\tmz\tcharge\trt\tintensity"}
	identifications := []string{"run\tpeptidoform\tcharge\trt\tprotein"}
	join := func(row map[string]string, header string) string {
		return strings.Join(lists.Map(strings.Fields(header), func(name string) string { return row[name] }), "\t")
	}
	for _, row := range testkit.Table(t, testkit.Shared(t, "data/studies/"+study+".tsv.gz")) {
		key := [2]string{row["run"], row["peptidoform"] + "/" + row["charge"]}
		switch draw := random.Float64(); {
		case row["identified"] != "1":
		case draw < share/3:
			h.featureOf[key] = ""
			continue
		case draw < share:
			h.featureOf[key] = row["id"]
		default:
			identifications = append(identifications, join(row, identifications[0]))
		}
		features = append(features, join(row, features[0]))
	}
	h.files = []string{
		testkit.WriteFile(t, "features.tsv", strings.Join(features, "\n")+"\n"),
		testkit.WriteFile(t, "ids.tsv", strings.Join(identifications, "\n")+"\n"),
	}
	return h
}

// recovery counts what became of the hidden identifications that another run still has.
type recovery struct{ possible, back, wrong, invented float64 }

func (r *recovery) add(h heldOut, rows []map[string]string, onlyRun string) {
	isKnown := map[string]bool{}
	for _, row := range rows {
		isKnown[row["ion"]] = isKnown[row["ion"]] || strings.HasPrefix(row["status"], "identified")
	}
	for _, row := range rows {
		feature, isHidden := h.featureOf[[2]string{row["run"], row["ion"]}]
		if !isHidden || !isKnown[row["ion"]] || onlyRun != "" && row["run"] != onlyRun {
			continue
		}
		if feature != "" {
			r.possible++
		}
		switch {
		case row["status"] != "transferred":
		case feature == "":
			r.invented++
		case feature == row["feature_id"]:
			r.back++
		default:
			r.wrong++
		}
	}
}

// One draw hides only 500 ions of the run M03, whose share of errors then varies by a quarter. So the draws are pooled.
func TestHiddenIdentificationsComeBack(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for _, c := range []struct {
		study, run           string
		draws                uint64
		leastBack, mostWrong float64
	}{{"hye_peaks", "", 2, 0.98, 0.01}, {"hye_proline", "", 2, 0.965, 0.015}, {"ups1", "M03", 10, 0.955, 0.025}} {
		var r recovery
		for seed := range c.draws {
			h := holdOut(t, c.study, 0.3, seed)
			_, dir := quantified(t, settingsFor(h.files...))
			r.add(h, testkit.Table(t, dir+"/ions.tsv"), c.run)
		}
		wrongShare := (r.wrong + r.invented) / (r.back + r.wrong + r.invented)
		t.Logf("%s: %.2f%% come back, and %.2f%% are wrong or invented: %+v", c.study, 100*r.back/r.possible, 100*wrongShare, r)
		if r.back/r.possible < c.leastBack || wrongShare > c.mostWrong {
			t.Errorf("%s misses its limits", c.study)
		}
	}
}

func TestKnownRatiosOfThreeSpecies(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for study, limits := range map[string][2]float64{"hye_peaks": {0.23, 0.167}, "hye_proline": {0.08, 0.04}} {
		ofIons := settingsFor()
		ofIons.Ions = []string{testkit.Shared(t, "reference/quant/"+study+".ions.tsv.gz")}
		for _, s := range []Settings{ofIons, settingsFor(holdOut(t, study, 0, 0).files...)} {
			_, dir := quantified(t, s)
			var errors, cvs []float64
			for _, row := range testkit.Table(t, dir+"/proteins.tsv") {
				var truths []float64
				for species, truth := range map[string]float64{"_HUMAN": 0, "_YEAST": 1, "_ECOLI": -2} {
					if strings.Contains(row["protein"], species) {
						truths = append(truths, truth)
					}
				}
				a := quantity.Present([]float64{number(row["A1"]), number(row["A2"]), number(row["A3"])})
				b := quantity.Present([]float64{number(row["B1"]), number(row["B2"]), number(row["B3"])})
				if len(truths) != 1 || strings.Contains(row["protein"], "Cont_") || len(a) < 2 || len(b) < 2 {
					continue
				}
				errors = append(errors, math.Abs(math.Log2(stat.GeometricMean(a, nil)/stat.GeometricMean(b, nil))-truths[0]))
				cvs = append(cvs, stat.StdDev(a, nil)/stat.Mean(a, nil), stat.StdDev(b, nil)/stat.Mean(b, nil))
			}
			t.Logf("%s, from %d files of runs: median error %.4f and CV %.4f over %d proteins",
				study, len(s.Files), quantity.Median(errors), quantity.Median(cvs), len(errors))
			if !(quantity.Median(errors) <= limits[0] && quantity.Median(cvs) <= limits[1]) {
				t.Errorf("%s misses its limits", study)
			}
		}
	}
}

func TestRealSpectra(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	in := func(names ...string) []string {
		return lists.Map(names, func(name string) string { return testkit.Shared(t, "data/mzml/"+name) })
	}
	for _, files := range [][]string{
		in("bsa/BSA1.mzML.gz", "bsa/BSA2.mzML.gz", "bsa/BSA3.mzML.gz", "bsa/ids.tsv"),
		in("bsa/BSA1.mzML.gz", "bsa/BSA1_OMSSA.idXML"),
		in("bsa/BSA1.mzML.gz", "bsa/BSA1.comet.pep.xml.gz"),
	} {
		s := settingsFor(files...)
		s.Fasta = in("bsa/proteins.fasta")
		summary, dir := quantified(t, s)
		t.Logf("%s: %d identified and %d transferred; %v", files[len(files)-1], summary.Identified, summary.Transfers, summary.Warnings)
		hasAlbumin := false
		for _, row := range testkit.Table(t, dir+"/proteins.tsv") {
			if protname.ParseID(row["protein"]).Accession == "P02769" {
				hasAlbumin = lists.Count(summary.Runs, func(run RunSummary) bool { return number(row[run.Name]) > 0 }) == len(files)-1
			}
		}
		if !hasAlbumin || len(summary.Failed) > 0 {
			t.Errorf("%s: albumin lacks a value, or runs failed: %v", files, summary.Failed)
		}
	}

	summary, _ := quantified(t, settingsFor(in("pair/J3.mzML.gz", "pair/K13.mzML.gz", "pair/ids.tsv")...))
	if summary.Transfers > 0 || summary.Identified < 115 || !strings.Contains(summary.Runs[0].Declined, "too few anchors") {
		t.Errorf("the pair has %d transfers and %d own values: %+v", summary.Transfers, summary.Identified, summary.Runs)
	}
}
