package master_test

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/fragment"
	"github.com/pepfleet/pepfleet/internal/transfer/master"
)

func open(t *testing.T, name string) *strings.Reader {
	t.Helper()
	return strings.NewReader(testkit.Read(t, testkit.Shared(t, "data/plgs/"+name+".csv.gz")))
}

func buildFrom(t *testing.T, names ...string) (*master.Master, []master.Run) {
	t.Helper()
	var runs []master.Run
	for _, name := range names {
		peptides, err := table.Parse(open(t, name+"_final_peptide"), name, plgs.ReadPeptides)
		if err != nil {
			t.Fatal(err)
		}
		peptides = slices.DeleteFunc(peptides, func(p *transfer.Peptide) bool { return p.Class == "" })
		transfer.Assess(peptides)
		accepted := slices.DeleteFunc(peptides, func(p *transfer.Peptide) bool { return p.Decoy || p.BH > 0.01 })
		runs = append(runs, master.Run{Name: name, Peptides: accepted})
	}
	m, err := master.Build(runs, master.Defaults())
	if err != nil || m.Warnings() != nil {
		t.Fatal(err, m.Warnings())
	}
	return m, runs
}

func off(got float64, want string) float64 {
	x, err := strconv.ParseFloat(want, 64)
	if err != nil || math.IsNaN(got) {
		return math.Inf(1)
	}
	return math.Abs(got - x)
}

func checkTable(t *testing.T, got master.Table, name string) {
	t.Helper()
	want := testkit.Table(t, testkit.Shared(t, "reference/synapter/"+name))
	if len(got.Peptides) != len(want) {
		t.Fatalf("%s: got %d rows, want %d", name, len(got.Peptides), len(want))
	}
	for i, w := range want {
		p := got.Peptides[i]
		if p.Sequence != w["peptide.seq"] || fmt.Sprint(p.FeatureID, got.From[i]+1) != w["precursor.leID"]+" "+w["from_file"] ||
			off(p.RTMin, w["precursor.retT"]) > 1e-7 || off(p.Intensity, w["precursor.inten"]) > 1e-6*p.Intensity {
			t.Fatalf("%s: got %+v, want %v", name, p, w)
		}
	}
}

func TestBothMastersAgainstSynapter(t *testing.T) {
	const run = "full/HDMSe_101111_25fmol_UPS1_in_Ecoli_%02d_IA"
	m, runs := buildFrom(t, fmt.Sprintf(run, 2), fmt.Sprintf(run, 4), fmt.Sprintf(run, 6))
	checkTable(t, m.Tables[0], "full/master1.tsv.gz")
	checkTable(t, m.Tables[1], "full/master2.tsv.gz")
	for i, want := range []int{1, 2, 1} {
		if _, got := m.For(runs[i].Peptides); got != want {
			t.Errorf("%s gets master %d, want %d", runs[i].Name, got, want)
		}
	}
}

func TestLibraryAgainstSynapter(t *testing.T) {
	m, _ := buildFrom(t, "simulated/ident", "simulated/quant")
	checkTable(t, m.Tables[0], "simulated/master1.tsv")
	var files [][]fragment.Ion
	for _, name := range m.Runs {
		ions, err := table.Parse(open(t, name+"_final_fragment"), name, plgs.FragmentOptions{}.Read)
		if err != nil {
			t.Fatal(err)
		}
		files = append(files, ions)
	}
	m.SetLibrary(files)
	want := testkit.Table(t, testkit.Shared(t, "reference/synapter/simulated/fragment_library.tsv.gz"))
	if len(m.Library) != len(want) {
		t.Fatalf("got %d fragments, want %d", len(m.Library), len(want))
	}
	byID := map[string][]fragment.Ion{}
	for _, ion := range m.Library {
		id := fmt.Sprint(ion.FeatureID)
		byID[id] = append(byID[id], ion)
	}
	for _, w := range want {
		rank, _ := strconv.Atoi(w["product.rank"])
		ion := byID[w["precursor.leID"]][rank-1]
		if ion.Sequence != w["peptide.seq"] || ion.Label != w["fragment.str"] || strconv.Itoa(ion.Run) != w["run"] ||
			off(ion.Mass, w["product.mhp"]) > 0 || off(ion.Intensity, w["product.inten"]) > 1 ||
			off(ion.PrecursorIntensity, w["precursor.inten"]) > 1 {
			t.Fatalf("got %+v, want %v", ion, w)
		}
	}
}
