package e2e

import (
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

type record = map[string]string

// table reads a CSV or TSV file of the user's folder.
func (u *user) table(path string) (rows []record) {
	u.Helper()
	reader := csv.NewReader(strings.NewReader(testkit.Read(u, filepath.Join(u.dir, path))))
	if filepath.Ext(path) == ".tsv" {
		reader.Comma = '\t'
	}
	lines, err := reader.ReadAll()
	if err != nil {
		u.Fatal(err)
	}
	for _, line := range lines[1:] {
		row := record{}
		for i, name := range lines[0] {
			row[name] = line[i]
		}
		rows = append(rows, row)
	}
	return rows
}

// summary returns the values of summary.json as text, with those of nested objects under OBJECT.KEY.
func (u *user) summary(dir string) record {
	u.Helper()
	var object map[string]any
	if err := json.Unmarshal([]byte(testkit.Read(u, filepath.Join(u.dir, dir, "summary.json"))), &object); err != nil {
		u.Fatal(err)
	}
	flat := record{}
	for key, value := range object {
		flat[key] = fmt.Sprint(value)
		inner, _ := value.(map[string]any)
		for name, value := range inner {
			flat[key+"."+name] = fmt.Sprint(value)
		}
	}
	return flat
}

func byColumn(rows []record, key, value string) record {
	values := record{}
	for _, row := range rows {
		values[row[key]] = row[value]
	}
	return values
}

// agree is stricter than any of the tolerances of the reference.
func agree(got, want string) bool {
	x, errX := strconv.ParseFloat(got, 64)
	y, errY := strconv.ParseFloat(want, 64)
	if errX != nil || errY != nil || y == math.Trunc(y) && x == math.Trunc(x) {
		return got == want || got == "" && want == "NA"
	}
	return math.Abs(x-y) <= max(1e-8, 1e-9*math.Abs(y))
}

// compare checks every column of want against got's of the same name, or the one in renamed; "-" skips one.
func (u *user) compare(what string, got, want []record, renamed record) {
	u.Helper()
	if len(got) != len(want) {
		u.Fatalf("%s: %d rows, want %d", what, len(got), len(want))
	}
	for _, name := range slices.Sorted(maps.Keys(want[0])) {
		ours := cmp.Or(renamed[name], name)
		for i := 0; i < len(want) && ours != "-"; i++ {
			if value, ok := got[i][ours]; !ok || !agree(value, want[i][name]) {
				u.Errorf("%s, row %d, %s: got %q, want %s", what, i+1, name, value, want[i][name])
				break
			}
		}
	}
}

func synapterArgs(t *testing.T, set string) []string {
	t.Helper()
	const run, database = "_101111_25fmol_UPS1_in_Ecoli_", "EcoliK12_enolase_UPSsimga_NB.fasta.gz"
	files := []string{"ident_final_peptide.csv.gz", "quant_final_peptide.csv.gz", "quant_Pep3DAMRT.csv.gz", "database.fasta.gz"}
	args := []string{"transfer"}
	switch set {
	case "full":
		files = []string{"HDMSe" + run + "04_IA_final_peptide.csv.gz",
			"MSe" + run + "03_IA_final_peptide.csv.gz", "MSe" + run + "03_Pep3DAMRT.PARTLY_SIMULATED.csv.gz", database}
	case "simulated":
		files[3], args = "../full/"+database, append(args, "--missed", "2", "--grid-imdiff", "0.6:1.6:0.2")
	}
	for i, flag := range []string{"--ident", "--quant", "--features", "--fasta"} {
		args = append(args, flag, testkit.Shared(t, "data/plgs/"+set+"/"+files[i]))
	}
	return args
}

func TestSynapterReference(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for _, set := range []string{"tiny", "full", "simulated"} {
		t.Run(set, func(t *testing.T) {
			t.Parallel()
			u, args := newUser(t), synapterArgs(t, set)
			reference := func(name string) []record {
				found, _ := filepath.Glob(testkit.Shared(t, "reference/synapter/"+set+"/"+name+".tsv*"))
				return testkit.Table(t, found[0])
			}
			for dir, flags := range (record{
				"rescue": "", "transfer": "--merged transfer", "copy": "--merged copy", "corrected": "--correct-intensity",
				"unfiltered": "--unique off --min-length off --fdr off --protein-fdr off --ident-ppm off --quant-ppm off",
			}) {
				u.run("pepfleet", slices.Concat(args, []string{"--no-report", "-o", dir}, strings.Fields(flags))...)
			}
			u.compare("ident p-values", u.table("unfiltered/ident.csv"), reference("pvalues_ident"), nil)
			u.compare("quant p-values", u.table("unfiltered/quant.csv"), reference("pvalues_quant"), nil)
			u.compare("counts", u.table("rescue/counts.csv"), reference("counts"), record{"pep3d": "features"})
			u.compare("merged", u.table("rescue/merged.csv"), reference("merged"), nil)
			u.compare("quantiles", u.table("rescue/quantiles.csv"), reference("quantiles"), nil)
			u.compare("grid", u.table("rescue/grid.csv"), reference("grid"), nil)
			best := reference("best_params")
			u.compare("best", u.table("rescue/best.csv"), []record{best[4], best[1], best[0], best[2]}, nil)
			u.compareMatched(reference("matched"))
			u.comparePerformance(byColumn(reference("performance"), "name", "reference"))
			u.compareScalars(byColumn(reference("scalars"), "name", "value"))
		})
	}
}

func (u *user) compareMatched(want []record) {
	got := u.table("corrected/matched.csv")
	for _, method := range []string{"transfer", "rescue", "copy"} {
		for i, row := range u.table(method + "/matched.csv") {
			got[i]["Counts_"+method], got[i]["idSource_"+method] = row["Counts"], row["idSource"]
			got[i]["n_candidates"] = fmt.Sprint(
				len(strings.FieldsFunc(row["matched.quant.spectrumIDs"], func(c rune) bool { return c == ';' })))
		}
	}
	u.compare("matched", got, want, record{"candidates": "matched.quant.spectrumIDs",
		"agreement": "synapterPlgsAgreement", "Counts_rescue_corrected": "Counts"})
}

func (u *user) comparePerformance(want record) {
	got := byColumn(u.table("rescue/performance.csv"), "name", "value")
	for _, method := range []string{"transfer", "rescue", "copy"} {
		figures := byColumn(u.table(method+"/performance.csv"), "name", "value")
		got["quantified_"+method] = figures["quantified"]
		got["sum_Counts_"+method] = figures["sum_Counts"]
		got["copied"] = figures["copied"]
	}
	u.compare("performance", []record{got}, []record{want}, nil)
}

func (u *user) compareScalars(want record) {
	got := record{}
	for key, value := range u.summary("rescue") {
		got[strings.NewReplacer("rt_model.", "rt_loess_", "intensity_model.", "inten_loess_").Replace(key)] = value
		got["match_"+key] = strings.Replace(value, "<nil>", "Inf", 1)
	}
	for _, row := range u.table("rescue/peptide_numbers.csv") {
		class := row["run"] + "_" + row["match_type"]
		got["pi0_"+class], got["distinct_"+class+".Regular"], got["distinct_"+class+".Random"] = row["pi0"], row["regular"], row["random"]
	}
	for _, row := range u.table("rescue/fdr.csv") {
		got["n_"+row["run"]+"_"+row["statistic"]+"_le_"+row["threshold"]+"_after_loading"] = row["peptides"]
	}
	u.compare("scalars", []record{got}, []record{want}, record{"as_shipped_transfers_at_its_own_best": "-"})
}

func TestOneRowPerSequenceOnRealRuns(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.run("pepfleet", append(synapterArgs(t, "full"), "--one-row-per-sequence", "-o", "out")...)
	rows := slices.DeleteFunc(u.table("out/fdr.csv"), func(r record) bool { return r["statistic"] != "BH" || r["threshold"] != "0.01" })
	u.compare("significant", rows, []record{{"peptides": "5857"}, {"peptides": "4080"}}, nil)
}
