package transfer_test

import (
	"bytes"
	"math"
	"math/rand/v2"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/plgs"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func number(text string) float64 { return must(strconv.ParseFloat(text, 64)) }

func bestCell() transfer.Tolerance { return transfer.Tolerance{PPM: 10, NSD: 2, IMDiff: math.Inf(1)} }

// fullRuns returns the real pair of runs, with the peptides and times of the reference.
func fullRuns(tb testing.TB) (targets []transfer.Target, features []transfer.Feature, sequences map[string]bool) {
	tb.Helper()
	read := func(name string) *bytes.Reader {
		return bytes.NewReader(must(text.ReadFile(testkit.Shared(tb, "data/plgs/full/"+name))))
	}
	const featureFile = "MSe_101111_25fmol_UPS1_in_Ecoli_03_Pep3DAMRT.PARTLY_SIMULATED.csv.gz"
	emrts, _ := must(table.Parse(read(featureFile), "features", plgs.ReadPep3D)).EMRTs()
	position := map[string]int32{}
	for i, e := range emrts {
		features, position[strconv.FormatInt(e.ID, 10)] = append(features, e.Feature), int32(i)
	}
	masses, sequences := map[string]float64{}, map[string]bool{}
	for _, p := range must(table.Parse(read("HDMSe_101111_25fmol_UPS1_in_Ecoli_04_IA_final_peptide.csv.gz"), "ident", plgs.ReadPeptides)) {
		masses[p.Sequence+strconv.FormatInt(p.FeatureID, 10)], sequences[p.Sequence] = p.MassMH, true
	}
	for _, row := range testkit.Table(tb, testkit.Shared(tb, "reference/synapter/full/matched.tsv.gz")) {
		mass := masses[row["peptide.seq"]+row["precursor.leID.ident"]]
		t := transfer.Target{MassMH: mass, RTMin: number(row["predictedRt"]), SDMin: number(row["sdRt"])}
		if t.Right, t.Anchor = position[row["precursor.leID.quant"]]; !t.Anchor {
			t.Right = transfer.NoFeature
		}
		targets = append(targets, t)
	}
	return targets, features, sequences
}

// yeastMasses returns those of the tryptic peptides that were not identified, ascending.
func yeastMasses(tb testing.TB, identified map[string]bool) (masses []float64) {
	tb.Helper()
	residues := residueMasses()
	proteins := regexp.MustCompile(`>.*`).ReplaceAllString(testkit.Read(tb, testkit.Shared(tb, "data/yeast.fasta.gz")), " ")
	for _, sequence := range strings.Fields(strings.NewReplacer("\n", "", "K", "K ", "R", "R ").Replace(proteins)) {
		if len(sequence) < 7 || identified[sequence] {
			continue
		}
		identified[sequence] = true // so that it counts once
		mass := waterAndProton
		for _, r := range sequence {
			mass += residues[r]
		}
		masses = append(masses, mass)
	}
	slices.Sort(masses)
	return masses
}

func transferred(matches []transfer.Match) (n int) {
	for _, m := range matches {
		if m.Code == 1 {
			n++
		}
	}
	return n
}

func byQ(
	ix *transfer.Index, features []transfer.Feature, targets []transfer.Target, tol transfer.Tolerance, q transfer.Limit,
) []transfer.Match {
	all := must(transfer.Find(ix, features, targets, tol, nil, q))
	all.Finish(transfer.Rescue, transfer.Shared)
	return all.Matches
}

func TestRealRunsAtOnePerCent(t *testing.T) {
	targets, features, sequences := fullRuns(t)
	ix := transfer.NewIndex(features)
	matches := byQ(ix, features, targets, bestCell(), 0.01)
	t.Logf("%d of %d transferred; %v", transferred(matches), len(targets), transfer.Evaluate(matches, features, nil, false).Agreements)
	if transferred(matches) < 3950 {
		t.Error("too few transfers")
	}
	// An entrapment is a yeast peptide within 25 Da of a real one, at its time. None is in the sample.
	yeast := yeastMasses(t, sequences)
	for seed := range uint64(10) {
		random, both := rand.New(rand.NewPCG(seed, 0)), slices.Clone(targets)
		for _, target := range targets {
			low, _ := slices.BinarySearch(yeast, target.MassMH-25)
			high, _ := slices.BinarySearch(yeast, target.MassMH+25)
			mass := yeast[low+random.IntN(high-low)]
			both = append(both, transfer.Target{MassMH: mass, RTMin: target.RTMin, SDMin: target.SDMin, Right: transfer.NoFeature})
		}
		matches := byQ(ix, features, both, bestCell(), 0.01)
		present, trapped := transferred(matches[:len(targets)]), transferred(matches[len(targets):])
		t.Logf("seed %d: %d real peptides and %d entrapments", seed, present, trapped)
		if present < 3800 || 100*trapped > present+trapped {
			t.Error("too few real peptides, or too many entrapments")
		}
	}
}

// STAC, the peer that these lists come with, accepts 511 peptides at its own estimate of 2%.
func TestRealAlignedLists(t *testing.T) {
	const proton = 1.007276
	var ident []*transfer.Peptide
	var features []transfer.Feature
	rows := func(name string) []map[string]string {
		return testkit.Table(t, testkit.Shared(t, "data/formats/pair_bsa/"+name))
	}
	for _, row := range rows("identifications.tsv") {
		ident = append(ident, &transfer.Peptide{
			Sequence: row["Mass_Tag_ID"], MassMH: number(row["Monoisotopic_Mass"]) + proton, RTMin: number(row["Avg_GANET"]),
		})
	}
	for _, row := range rows("features.tsv") {
		features = append(features, transfer.Feature{
			ID: int64(number(row["UMCIndex"])), MassMH: number(row["UMCMonoMW"]) + proton, RTMin: number(row["NETClassRep"]),
		})
	}
	ix := transfer.NewIndex(features)
	targets := must(transfer.AlignedTargets(ix, ident))
	s := transfer.Search{Grid: defaultGrid(), Spans: []float64{1}, Targets: len(targets), Aligned: true}
	s.Counts = must(s.Changes(ix, targets, nil))
	s.Accumulate(s.Counts)
	cell := s.Best(transfer.Auto)
	t.Logf("sd %.4f; %+v", targets[0].SDMin, cell)
	sure := map[string]bool{}
	for line := range strings.Lines(testkit.Read(t, testkit.Shared(t, "data/formats/pair_bsa/stac_matches.csv"))) {
		if f := strings.Split(line, ","); f[0] != "MassTagID" && number(f[2]) >= 0.9 {
			sure[f[0]+" "+f[1]] = true
		}
	}
	for rule, q := range map[string]transfer.Limit{"the best cell": transfer.Off(), "q 0.02": 0.02} {
		matches, common := byQ(ix, features, targets, cell.Tolerance, q), 0
		for i, m := range matches {
			if m.Code == 1 && sure[ident[i].Sequence+" "+strconv.FormatInt(features[m.Matched].ID, 10)] {
				common++
			}
		}
		t.Logf("%s: %d transfers, %d of them among STAC's %d pairs", rule, transferred(matches), common, len(sure))
		if 4*common < 3*511 || 10*common < 9*transferred(matches) {
			t.Errorf("%s: too few are STAC's", rule)
		}
	}
}

func defaultGrid() transfer.Grid {
	g := transfer.Grid{IMDiff: []float64{math.Inf(1)}}
	for i := 1.0; i <= 10; i++ {
		g.PPM, g.NSD = append(g.PPM, 2*i), append(g.NSD, i/2)
	}
	return g
}

func BenchmarkErrorRates(b *testing.B) {
	targets, features, _ := fullRuns(b)
	ix := transfer.NewIndex(features)
	b.Run("grid", func(b *testing.B) {
		for b.Loop() {
			must(defaultGrid().Changes(ix, targets, nil))
		}
	})
	b.Run("match", func(b *testing.B) {
		for b.Loop() {
			byQ(ix, features, targets, bestCell(), 0.01)
		}
	})
}
