package fragment_test

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"strconv"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
)

func open(t *testing.T, name string) (*os.File, string) {
	t.Helper()
	file, err := os.Open(testkit.Shared(t, "data/plgs/simulated/"+name))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = file.Close() })
	return file, name
}

func reference(t *testing.T, name string) []map[string]string {
	t.Helper()
	return testkit.Table(t, testkit.Shared(t, "reference/synapter/simulated/fragment_"+name))
}

func id(text string) int64 {
	if n, err := strconv.ParseInt(text, 10, 64); err == nil {
		return n
	}
	return transfer.NoID
}

func readSimulated(t *testing.T) (fragments, spectra fragment.Spectra) {
	t.Helper()
	r, name := open(t, "ident_final_peptide.csv.gz")
	peptides, peptidesErr := table.Parse(r, name, plgs.ReadPeptides)
	loaded := map[int64]bool{}
	for _, p := range peptides {
		loaded[p.FeatureID] = loaded[p.FeatureID] || p.Class != "" && !p.Decoy
	}
	r, name = open(t, "ident_final_fragment.csv.gz")
	ions, ionsErr := table.Parse(r, name, plgs.FragmentOptions{Wanted: func(id int64, _ string) bool { return loaded[id] }}.Read)
	r, name = open(t, "quant_Pep3D_Spectrum.xml.gz")
	spectra, err := plgs.ReadSpectra(r, name)
	if err = cmp.Or(peptidesErr, ionsErr, err); err != nil {
		t.Fatal(err)
	}
	return fragment.FromIons(ions), spectra
}

func TestAgainstSynapter(t *testing.T) {
	fragments, spectra := readSimulated(t)
	tally := spectra.Tally()
	left := func(s fragment.Spectra, tally fragment.Tally, f fragment.PeakFilter) int {
		return s.Above(f.Threshold(tally)).Tally().Total()
	}
	scalars := map[string]int{
		"ident_peaks": fragments.Tally().Total(), "quant_peaks": tally.Total(),
		"ident_peaks_maxNumber_5000":  left(fragments, fragments.Tally(), fragment.PeakFilter{MaxPeaks: 5000}),
		"quant_peaks_maxNumber_50000": left(spectra, tally, fragment.PeakFilter{MaxPeaks: 50000}),
		"ident_peaks_minIntensity_70": left(fragments, nil, fragment.PeakFilter{MinIntensity: 70}),
		"quant_peaks_minIntensity_70": left(spectra, nil, fragment.PeakFilter{MinIntensity: 70}),
	}

	rows := map[string][]map[string]string{}
	for _, row := range reference(t, "matching.tsv") {
		rows[row["peptide.seq"]] = append(rows[row["peptide.seq"]], row)
	}
	peptides := reference(t, "filtered.tsv.gz")
	cases := make([]fragment.Case, len(peptides))
	for i, p := range peptides {
		cases[i] = fragment.Case{Fragments: id(p["precursor.leID.ident"]), Right: transfer.NoID}
		for _, row := range rows[p["peptide.seq"]] {
			cases[i].Candidates, cases[i].Right = append(cases[i].Candidates, id(row["spectrumID"])), id(row["precursor.leID.quant"])
		}
	}
	results := fragment.Match(cases, fragments.Above(70), spectra.Above(70), 25)
	for i, r := range results {
		for k, row := range rows[peptides[i]["peptide.seq"]] {
			got := fmt.Sprint(r.Common[k], r.Delta, r.Rank[k])
			if math.IsNaN(r.Rank[k]) {
				got = fmt.Sprint(r.Common[k], " NA NA")
			}
			if want := row["FragmentMatching"] + " " + row["FragmentMatchingDiff"] + " " + row["FragmentMatchingRank"]; got != want {
				t.Errorf("%v: got common, delta and rank %s", row, got)
			}
		}
	}

	unique, nonUnique := fragment.UniquePerformance(results), fragment.NonUniquePerformance(results)
	checkPerformance(t, unique, reference(t, "performance_unique.tsv"))
	checkPerformance(t, nonUnique, reference(t, "performance_nonunique.tsv"))
	scalars["chosen_minCommon"], scalars["chosen_minDelta"] = unique.Auto(), nonUnique.Auto()
	matches, features := fragment.Settled(t, fragment.Filters{MinCommon: 1, MinDelta: 1}, results)
	for i, d := range matches {
		if p := peptides[i]; int64(d.Code) != id(p["code_after_shared"]) || d.Code == 1 && features[d.Matched].ID != id(p["spectrumID"]) {
			t.Errorf("%v: got %+v", p, d)
		}
	}

	want := map[string]string{}
	for _, row := range reference(t, "scalars.tsv") {
		want[row["name"]] = row["value"]
	}
	for name, got := range scalars {
		if strconv.Itoa(got) != want[name] {
			t.Errorf("%s is %d, want %s", name, got, want[name])
		}
	}
}

func checkPerformance(t *testing.T, got fragment.Performance, want []map[string]string) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d thresholds, want %d", len(got), len(want))
	}
	for i, w := range want {
		n := func(name string) int { return int(id(w[name])) }
		fdr, _ := strconv.ParseFloat(w["fdr"], 64)
		o := fragment.Outcome{Threshold: i, TP: n("tp"), FP: n("fp"), TN: n("tn"), FN: n("fn"), All: n("all")}
		if got[i] != o || math.Abs(o.FDR()-fdr) > 1e-9 {
			t.Errorf("got %+v, want %v", got[i], w)
		}
	}
}
