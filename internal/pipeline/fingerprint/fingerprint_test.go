package fingerprint

import (
	"io"
	"math"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/peaklist"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/peptide/pmf"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// search digests with trypsin, one missed cleavage and carbamidomethyl, and returns the best protein of each list.
func search(t *testing.T, peaks, proteins string, tolPPM float64) (rows []map[string]string, verdicts []Verdict) {
	t.Helper()
	s := Settings{Settings: pmf.Settings{TolPPM: tolPPM, MaxOffsetPPM: 300}, Top: 1}
	read, err := peaklist.Read(strings.NewReader(peaks), "peaks")
	must(t, err)
	all, err := NewLists("peaks", read, s)
	must(t, err)
	trypsin, err := enzyme.NewRegistry(nil).Find("trypsin")
	must(t, err)
	r := recipe.Of(trypsin.Enzyme, 1)
	_, r.Scheme.Rules, err = recipe.Mods{Fixed: []string{"Carbamidomethyl@C"}}.Resolve()
	must(t, err)
	in := &proteome.Input{Sources: []proteome.Source{proteome.Stream("db", strings.NewReader(proteins))}, Warn: func(string) {}}
	db, err := Digest(t.Context(), jobtest.Fleet(t, 2, digest.Kind(job.Tools{})), r, in, RangeOf(all, s))
	must(t, err)
	var hits strings.Builder
	verdicts, err = Search(t.Context(), db, all, s, &hits, io.Discard)
	must(t, err)
	return testkit.Table(t, testkit.WriteFile(t, "hits.tsv", hits.String())), verdicts
}

func shared(t *testing.T, path string) string {
	return testkit.Read(t, testkit.Shared(t, "data/"+path))
}

func TestProteinsThatShareANameStayApart(t *testing.T) {
	// The peaks are LVNELTEFAK, twice, and YLYEIAR.
	rows, verdicts := search(t, "1163.6307\n1163.6308\n927.4934\n", ">A\nGGGGGGGGGGGGGGGGK\n>A\nLVNELTEFAKYLYEIARGGG\n", 20)
	if rows[0]["matched"] != "2" || rows[0]["coverage"] != "0.85" || verdicts[0].Merged != 1 {
		t.Errorf("got %v, %+v", rows, verdicts)
	}
}

func TestAProteinKeepsThePeptidesThatItsNamesakeHasAtTheSamePlace(t *testing.T) {
	// Both proteins begin with LVNELTEFAK, and only the second has YLYEIAR too.
	rows, _ := search(t, "1163.6307\n927.4934\n", ">A\nLVNELTEFAKGGG\n>A\nLVNELTEFAKYLYEIARGGG\n>B\nLVNEITEFAKYIYEIAK\n", 20)
	if rows[0]["protein"] != "A" || rows[0]["matched"] != "2" || rows[0]["coverage"] != "0.85" {
		t.Errorf("got %v", rows)
	}
}

func TestAlbuminIsFoundInARealMiscalibratedList(t *testing.T) {
	t.Parallel()
	rows, verdicts := search(t, shared(t, "pmf/bsa.txt"), shared(t, "yeast.fasta.gz")+shared(t, "pmf/bsa.fasta"), 50)
	v := verdicts[0]
	if v.Protein != "sp|P02769|ALBU_BOVIN" || v.Matched != 33 || !v.Recalibrated || math.Round(v.OffsetPPM) != -192 {
		t.Errorf("got %+v", v)
	}
	if !strings.HasPrefix(rows[0]["coverage"], "0.51") || !strings.HasSuffix(rows[0]["expect"], "e-26") {
		t.Errorf("got %v", rows)
	}
}

func TestSimulatedListsFindTheirProteinsAndNoiseFindsNone(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	truth := map[string]string{}
	for _, row := range testkit.Table(t, testkit.Shared(t, "data/pmf/simulated.tsv.gz")) {
		truth["peaks:"+row["list"]] = row["protein"]
	}
	rows, verdicts := search(t, shared(t, "pmf/simulated.tsv.gz"), shared(t, "yeast.fasta.gz"), 20)
	const listsOfEachKind = 200
	var first, falseHits int
	for i, row := range rows {
		if i < listsOfEachKind && strings.Contains(row["protein"], "|"+truth[row["list"]]+"|") {
			first++
		}
		if i >= listsOfEachKind && verdicts[i].Protein != "" {
			falseHits++
		}
	}
	t.Logf("the right protein is first in %d lists, and %d lists of noise have a hit", first, falseHits)
	if len(rows) != 2*listsOfEachKind || first < 0.93*listsOfEachKind || falseHits > 0.05*listsOfEachKind {
		t.Errorf("of %d lists, %d have the right protein first and %d a false hit", len(rows), first, falseHits)
	}
}
