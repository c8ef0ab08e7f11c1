//go:build unix

package e2e

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestFragmentReference(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	data := func(name string) string { return testkit.Shared(t, "data/plgs/simulated/"+name) }
	reference := func(name string) []record {
		return testkit.Table(t, testkit.Shared(t, "reference/synapter/simulated/"+name))
	}
	u.run("pepfleet", slices.Concat(synapterArgs(t, "simulated"),
		[]string{"--fragments", data("ident_final_fragment.csv.gz"), "--spectra", data("quant_Pep3D_Spectrum.xml.gz")},
		strings.Fields("--ppm 15 --nsd 2 --imdiff 1.6 --min-intensity 70 --no-report -o rescue"))...)
	u.pepfleet("transfer --from rescue --merged transfer -o transfer")
	u.pepfleet("transfer --from rescue --correct-intensity -o corrected")
	for _, name := range []string{"fragment_matching", "fragment_performance_unique", "fragment_performance_nonunique"} {
		got, want := u.table("corrected/"+name+".csv"), reference(name+".tsv")
		for _, rows := range [][]record{got, want} {
			slices.SortStableFunc(rows, func(a, b record) int {
				return strings.Compare(a["peptide.seq"]+a["spectrumID"], b["peptide.seq"]+b["spectrumID"])
			})
		}
		u.compare(name, got, want, nil)
	}
	got, transferred, corrected := u.table("rescue/matched.csv"), u.table("transfer/matched.csv"), u.table("corrected/matched.csv")
	for i, row := range got {
		row["Counts_rescue"] = row["Counts"]
		row["Counts"] = transferred[i]["Counts"]
		row["Counts_rescue_corrected"] = corrected[i]["Counts"]
	}
	u.compare("filtered", got, reference("fragment_filtered.tsv.gz"), record{
		"code_after_shared": "matchedEMRTs", "agreement": "synapterPlgsAgreement",
		"code_matched": "-", "code_after_unique": "-", "code_after_nonunique": "-", "as_shipped_agreement": "-",
	})
	scalars := byColumn(reference("fragment_scalars.tsv"), "name", "value")
	peaks := func(file string) string {
		lines := strings.Split(u.contents("corrected/"+file), "\n")
		return fmt.Sprint(len(slices.DeleteFunc(lines, func(line string) bool { return line == "" || line[0] < '0' || line[0] > '9' })))
	}
	u.compare("scalars", []record{{"ident": peaks("fragments.mgf"), "quant": peaks("spectra.mgf"),
		"common": u.summary("rescue")["min_common"], "delta": u.summary("rescue")["min_delta"]}},
		[]record{{"ident": scalars["ident_peaks_minIntensity_70"], "quant": scalars["quant_peaks_minIntensity_70"],
			"common": scalars["chosen_minCommon"], "delta": scalars["chosen_minDelta"]}}, nil)
}

func TestAMasterAsIdent(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	files, _ := filepath.Glob(testkit.Shared(t, "data/plgs/full") + "/HDMSe*")
	reference := func(name string) []record {
		return testkit.Table(t, testkit.Shared(t, "reference/synapter/full/"+name))
	}
	u.run("pepfleet", slices.Concat([]string{"master", "build", "-o", "master.tsv"}, files)...)
	u.run("pepfleet", append(synapterArgs(t, "full"), "--ident", "master.tsv", "--no-report", "-o", "out")...)
	u.compare("grid", u.table("out/grid.csv"), reference("master_grid.tsv"), nil)
	got := record{}
	for name, value := range byColumn(u.table("out/performance.csv"), "name", "value") {
		got["transfer_"+name] = value
	}
	for _, row := range u.table("out/counts.csv") {
		stage := "transfer_" + strings.Replace(row["stage"], "regular", "loaded", 1)
		got[stage+"_ident"], got[stage+"_quant"] = row["ident"], row["quant"]
	}
	for name, want := range byColumn(reference("master_scalars.tsv"), "name", "value") {
		if strings.HasPrefix(name, "transfer_") && !agree(got[name], want) {
			t.Errorf("%s: got %q, want %s", name, got[name], want)
		}
	}
}

const protonDa = 1.007276466621

// plainTables rewrites the filtered peptides of a PLGS analysis, and the features of its Pep3D file.
func (u *user) plainTables(dir, pep3D string) {
	neutral := func(text string) float64 { mh, _ := strconv.ParseFloat(text, 64); return mh - protonDa }
	var text strings.Builder
	for _, name := range []string{"ident", "quant"} {
		text.Reset()
		text.WriteString("sequence\tmass\trt\tintensity\tmobility\tfeature_id\n")
		for _, r := range u.table(dir + "/" + name + ".csv") {
			fmt.Fprintf(&text, "%s\t%.9f\t%s\t%s\t%s\t%s\n", r["peptide.seq"], neutral(r["peptide.mhp"]),
				r["precursor.retT"], r["precursor.inten"], r["precursor.Mobility"], r["precursor.leID"])
		}
		u.write(name+".tsv", text.String())
	}
	file, err := os.Open(pep3D)
	u.must(err)
	defer file.Close()
	read, err := table.Parse(file, pep3D, plgs.ReadPep3D)
	u.must(err)
	emrts, _ := read.EMRTs()
	text.Reset()
	text.WriteString("id\tmass\trt\tintensity\tmobility\n")
	for _, e := range emrts {
		fmt.Fprintf(&text, "%d\t%.9f\t%v\t%v\t%v\n", e.ID, e.MassMH-protonDa, e.RTMin, e.Intensity, e.Mobility)
	}
	u.write("features.tsv", text.String())
}

const plainTransfer = "transfer --ident ident.tsv --quant quant.tsv --features features.tsv --no-report"

func TestPLGSAsPlainTablesGivesTheSameMatches(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for set, flags := range (record{"full": "", "simulated": "--grid-imdiff 0.6:1.6:0.2"}) {
		u, args := newUser(t), synapterArgs(t, set)
		u.run("pepfleet", append(args, "--no-report", "-o", "plgs")...)
		u.plainTables("plgs", args[slices.Index(args, "--features")+1])
		u.pepfleet(plainTransfer + " -o plain " + flags)
		want := u.table("plgs/matched.csv")
		for i, row := range want {
			want[i] = record{}
			for _, name := range []string{"peptide.seq", "status", "Counts", "matchedEMRTs",
				"spectrumID", "matched.quant.spectrumIDs", "idSource", "predictedRt", "transfer_q"} {
				want[i][name] = row[name]
			}
		}
		u.compare(set, u.table("plain/matched.csv"), want, nil)
		u.compare(set+" grid", u.table("plain/grid.csv"), u.table("plgs/grid.csv"), nil)
	}
}

func TestQValuesOnRealRuns(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u, args := newUser(t), synapterArgs(t, "full")
	u.run("pepfleet", append(args, "--max-q", "0.01", "--no-report", "-o", "real")...)
	rows, rejected := u.table("real/matched.csv"), 0
	for _, row := range rows {
		q, _ := strconv.ParseFloat(row["transfer_q"], 64)
		if row["status"] == "rejected" {
			rejected++
		}
		if row["status"] == "rejected" && (q <= 0.01 || row["Counts"] != "") || row["status"] == "transferred" && q > 0.01 {
			t.Fatalf("%v", row)
		}
	}
	if transfers, _ := strconv.Atoi(u.summary("real")["transfers"]); transfers < 3950 || rejected == 0 {
		t.Errorf("%d transfers, %d rejected", transfers, rejected)
	}

	// Each real peptide gets a yeast one of about its mass, at another real peptide's time.
	u.plainTables("real", args[slices.Index(args, "--features")+1])
	yeast := map[int][]string{}
	for _, line := range strings.Split(u.run("pepfleet", "digest",
		testkit.Shared(t, "data/yeast.fasta.gz"), "--min-length", "7", "--columns", "sequence,mass"), "\n")[1:] {
		if _, text, _ := strings.Cut(line, "\t"); text != "" {
			mass, _ := strconv.ParseFloat(text, 64)
			yeast[int(mass/20)] = append(yeast[int(mass/20)], line)
		}
	}
	random, table, isReal := rand.New(rand.NewPCG(1, 2)), u.contents("ident.tsv"), byColumn(rows, "peptide.seq", "status")
	var traps strings.Builder
	for _, row := range rows {
		mass, _ := strconv.ParseFloat(row["peptide.mhp"], 64)
		like := yeast[int(mass/20)]
		fmt.Fprintf(&traps, "%s\t%s\t1000\t\t\n", like[random.IntN(len(like))], rows[random.IntN(len(rows))]["precursor.retT"])
	}
	u.write("ident.tsv", table+traps.String())
	u.pepfleet(plainTransfer + " --max-q 0.01 -o trapped")
	accepted := map[bool]int{}
	for _, row := range u.table("trapped/matched.csv") {
		if row["matchedEMRTs"] == "1" {
			accepted[isReal[row["peptide.seq"]] != ""]++
		}
	}
	t.Logf("%d real, %d entrapments", accepted[true], accepted[false])
	if accepted[true] < 3800 || 100*accepted[false] > accepted[true]+accepted[false] {
		t.Fail()
	}
}

func TestAlignedListsWithColumnsOfTheirOwn(t *testing.T) {
	t.Parallel()
	u, dir := newUser(t), testkit.Shared(t, "data/formats/pair_bsa")
	u.run("pepfleet", "transfer", "--aligned", "--max-q", "0.02", "-o", "out",
		"--ident", dir+"/identifications.tsv", "--ident-columns", "id=Mass_Tag_ID,mass=Monoisotopic_Mass,rt=Avg_GANET",
		"--features", dir+"/features.tsv", "--features-columns", "id=UMCIndex,mass=UMCMonoMW,rt=NETClassRep")
	stac, agreed, transfers := u.run("cut", "-d,", "-f1,2", dir+"/stac_matches.csv"), 0, 0
	for _, row := range u.table("out/matched.csv") {
		if row["status"] == "transferred" {
			transfers++
			if strings.Contains(stac, "\n"+row["peptide.seq"]+","+row["spectrumID"]+"\n") {
				agreed++
			}
		}
	}
	t.Logf("%d transfers, %d of them STAC's", transfers, agreed)
	if transfers < 400 || agreed < transfers*95/100 {
		t.Fail()
	}
	u.pepfleet("transfer --from out --max-q off -o window")
}
