package runs

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

const (
	comet = "CometVersion 2024.01|a|01/01/2024|db.fasta\n" +
		"scan|num|charge|calc_neutral_mass|e-value|xcorr|plain_peptide|protein|modifications|retention_time_sec\n"
	flashLFQ = "File Name|Base Sequence|Full Sequence|Peak RT Apex|MS2 Retention Time|Peak Detection Type|Peak intensity\n"
	keptAK   = " AK 217.143 zNaN 10.00 min"
)

func TestEachEngineKeepsItsOwnConfidentBestMatches(t *testing.T) {
	for text, want := range map[string]string{
		flashLFQ + "a|AK|AK|-|10|MSMS|0\na|GK|GK|5||MBR|9": "a{matched between runs by the engine: 1}" + keptAK,
		"Sequence|PSM Ambiguity|Modifications|RT [min]|Rank|Confidence\nAK|||10|1|High\nGK|||10|2|High\nGK|||10|1|Medium": "" +
			"{not the best match of its spectrum: 1, q-value above the limit: 1}" + keptAK,
		"#SpecFile|SpecID|Peptide|ScanTime(Min)|SpecEValue|QValue\na|1|K.GK.A|10|1e-9|0\na|1|K.AK.A|10|1e-10|0": "" +
			"a{not the best match of its spectrum: 1}" + keptAK,
		"#SpecFile|SpecID|Peptide|ScanTime(Min)|SpecEValue\na|1|K.GK.A|0|0\na|2|K.AK.A|0|0": "" +
			"t (MS-GF+) has no retention times: none is above 0; search spectra that have them",
		"transition_group_id|FullPeptideName|RT|m_score|peak_group_rank|decoy\n1|AK|600|0|1|0\n1|AK|900|0|2|0\n2|GK|1|2|1|0": "" +
			"{not the best match of its spectrum: 1, q-value above the limit: 1}" + keptAK,
		"Peptide Sequence|Assigned Modifications|a Apex Retention Time|b Apex Retention Time|a Match Type|b Match Type\n" +
			"AK||600|610|MS/MS|MBR": "a{}" + keptAK + " b{matched between runs by the engine: 1}",
		"Raw file|Modified sequence|Identified|Retention time\na| |-|1\na|_AK_|+|10": "a{no peptide: 1}" + keptAK,
		"Peptide Modified Sequence|Isotope Label Type|Best Retention Time\nAK|light|10\nAK|heavy|10": "" +
			"{a heavy channel whose label is unknown: 1}" + keptAK,
		"MODIFIED_SEQUENCE|RAW_FILE_NAME|MIN_RETENTION_TIME|MAX_RETENTION_TIME|GLOBAL_Q_VALUE\nAK|a|9|11|0\nGK|a|9|11|0.5": "" +
			"a{global q-value above the limit: 1}" + keptAK,
		"Stripped.Sequence|Modified.Sequence|Precursor.Charge|RT|Channel|Channel.Q.Value\nAK|AK||10||1\nGK|GK||10|L|0.5": "" +
			"{q-value of the channel above the limit: 1}" + keptAK,
		// A table that only borrows some of a tool's names stays a plain one.
		"sequence|rt|flanking aa\nAK|10|KA": "{}" + keptAK,

		// The decoy of the second spectrum beats its target, and the third is worse than that decoy.
		comet + "1|1|||1e-9|3|AK|P1|-|600|\n1|2|||1e-8|3|GK|P1|-|600|\n2|1|||1|1|GK|P1|-|60|\n2|1|||0.1|1|KG|DECOY_P1|-|60|\n" +
			"3|1|||0.5|9|SK|P1,DECOY_P2|-|60|": "{decoy: 1, not the best match of its spectrum: 2, q-value above the limit: 1}" + keptAK,
		"MTD|psm_search_engine_score[1]|[MS, MS:1001330, X!Tandem:expect, ]\n" +
			"PSH|sequence|modifications|accession|search_engine_score[1]|retention_time\n" +
			"PSM|AK|null|P1|0.1|10\nPSM|KA|null|rev_P1|1|10\nPSM|GK|null|P1|2|10": "{decoy: 1, q-value above the limit: 1}" + keptAK,
	} {
		if got := summarise(text+"\n", Options{MaxQ: 0.01}); got != want {
			t.Errorf("%s\n got %s\nwant %s", text, got, want)
		}
	}
}

func TestFilteredReportsKeepTheirTargetsUnlessDecoysAbound(t *testing.T) {
	const header = "Raw file,Modified sequence,Retention time,Score,Reverse\n"
	for decoys, want := range map[int]int{5: 200, 100: 100} {
		text := header + strings.Repeat("a,_AK_,1,90,\n", 100) + strings.Repeat("a,_KA_,1,50,+\n", decoys) +
			strings.Repeat("a,_GK_,1,40,\n", 100)
		report, err := readText(text, Options{MaxQ: 0.01}, ReadReport)
		if err != nil {
			t.Fatal(err)
		}
		isSaid := strings.Contains(fmt.Sprint(report.Notes), "computed from Score by target-decoy competition: 100 of 200 targets")
		if got := len(report.Runs[0].Peptides()); got != want || isSaid != (want < 200) {
			t.Errorf("%d decoys: %d are kept, with the notes %q", decoys, got, report.Notes)
		}
	}
	report, err := readText("sequence,rt,decoy\n"+strings.Repeat("AK,1,0\nKA,1,1\n", 20), Options{MaxQ: 0.01}, ReadReport)
	if err != nil || len(report.Runs[0].Peptides()) != 20 || !strings.Contains(fmt.Sprint(report.Warnings), "looks unfiltered") {
		t.Errorf("a plain table gives %+v, %v", report, err)
	}
}

type match struct {
	score   int
	isDecoy bool
}

// naiveQ is the least share of decoys at any threshold that accepts a score.
func naiveQ(all []match, score int) float64 {
	q := math.Inf(1)
	for threshold := range score + 1 {
		decoys := lists.Count(all, func(m match) bool { return m.score >= threshold && m.isDecoy })
		targets := lists.Count(all, func(m match) bool { return m.score >= threshold && !m.isDecoy })
		q = min(q, float64(decoys)/float64(targets))
	}
	return q
}

func TestComputedQValuesAgreeWithTheirDefinition(t *testing.T) {
	testkit.Check(t, "100", func(t *rapid.T) {
		all := []match{{0, true}}
		for range rapid.IntRange(1, 30).Draw(t, "rows") {
			all = append(all, match{rapid.IntRange(0, 9).Draw(t, "score"), rapid.IntRange(0, 3).Draw(t, "kind") == 0})
		}
		maxQ := rapid.SampledFrom([]float64{0.01, 0.25, 0.5}).Draw(t, "limit")
		text := "scan,sequence,xcorr score,retention time,target/decoy\n"
		var want []int
		for i, m := range all {
			text += fmt.Sprintf("%d,AK,%d,60,%t\n", i, m.score, m.isDecoy)
			if !m.isDecoy && naiveQ(all, m.score) <= maxQ {
				want = append(want, i+1)
			}
		}
		report, err := readText(text, Options{MaxQ: maxQ}, ReadReport)
		if err != nil {
			t.Fatal(err)
		}
		if got := lists.Map(report.Runs[0].Peptides(), func(p *transfer.Peptide) int { return p.Row }); !slices.Equal(got, want) {
			t.Fatalf("the rows %v are kept, not %v", got, want)
		}
	})
}

func TestMzTabSaysItsUnit(t *testing.T) {
	const psms = "MTD|colunit-psm|opt_global_mass=[UO, UO:0000221, dalton, ]\nPSH|sequence|modifications|retention_time\nPSM|AK|null|"
	for _, c := range []struct {
		unit, time string
		o          Options
	}{
		{"[UO, UO:0000010, second, ]", "300", Options{}},
		{"[UO, UO:0000028, millisecond, ]", "300000", Options{}},
		{"[UO, UO:0000010, second, ]", "5", Options{Unit: dialect.Minutes}},
	} {
		if got := summarise("MTD|colunit-psm|retention_time="+c.unit+"\n"+psms+c.time, c.o); got != "{} AK 217.143 zNaN 5.00 min" {
			t.Errorf("%s %s: got %s", c.time, c.unit, got)
		}
	}
	got := summarise("MTD|colunit-psm|retention_time=[UO, UO:0000031, minute, ]\n"+psms+"450", Options{})
	if !strings.HasSuffix(got, "450.00 min") {
		t.Errorf("450 minutes: got %s", got)
	}
}

func TestBiosaurHasTheUnitOfItsSpectra(t *testing.T) {
	for times, want := range map[string]float64{"30,,": 30, "1800,,": 30, "120,115,125": 2, "450,449.7,450.4": 450} {
		all, err := readText("massCalib,intensitySum,FAIMS,rtApex,rtStart,rtEnd\n900,1,-45,"+times+"\n", Options{}, ReadFeatures)
		if err != nil {
			t.Fatal(err)
		}
		if f := all.Runs[0].Features[0]; f.RTMin != want || f.FAIMS != -45 {
			t.Errorf("%s: got %+v", times, f)
		}
	}
}

func TestASILACRowHasTheIntensityOfItsChannel(t *testing.T) {
	const text = "Raw file,Modified sequence,Retention time,Mass,Charge,m/z,Labeling state,Intensity,Intensity L,Intensity H\n" +
		"a,_AK_,1,217.1426,1,218.1499,0,4,1,3\na,_AK_,1,217.1426,1,226.1641,1,4,1,3\n"
	report, err := readText(text, Options{}, ReadReport)
	if err != nil {
		t.Fatal(err)
	}
	got := lists.Map(report.Runs[0].Peptides(), func(p *transfer.Peptide) string { return fmt.Sprint(p.Name(), " ", p.Intensity) })
	if !slices.Equal(got, []string{"AK 1", "AK[Label:13C(6)15N(2)] 3"}) {
		t.Errorf("got %q", got)
	}
}

func TestQuantitiesNeedNoTimesAndKeepTransfers(t *testing.T) {
	const text = "Peptide Sequence\tAssigned Modifications\tProtein\tMapped Proteins\tMatch Type\tIntensity\nAK\t\tP1\tP2, P1, P3\tMBR\t7\n"
	report, err := readText(text, Options{Quantities: true, AllProteins: true}, ReadReport)
	if err != nil {
		t.Fatal(err)
	}
	if p := report.Runs[0].Peptides()[0]; p.Protein != "P1;P2;P3" || p.Intensity != 7 {
		t.Errorf("got %+v", p)
	}
}
