package runs

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// summarise words the runs of a report, with "|" for its tabs.
func summarise(text string, o Options) string {
	report, err := readText(strings.ReplaceAll(text, "|", "\t"), o, ReadReport)
	if err != nil {
		return err.Error()
	}
	var parts []string
	for _, run := range report.Runs {
		parts = append(parts, run.Name+"{"+run.Drops()+"}")
		for _, p := range run.Peptides() {
			parts = append(parts, describePeptide(p))
		}
	}
	return strings.Join(parts, " ")
}

const (
	evidence = "Sequence|Modified sequence|Raw file|Charge|Mass|Retention time|Type|Reverse\n"
	diaNN    = "Run|Stripped.Sequence|Modified.Sequence|Precursor.Charge|RT|Q.Value\n"
	fragPipe = "Spectrum|Peptide|Assigned Modifications|Charge|Calculated Peptide Mass|Retention|Protein\n"
	sage     = "filename|peptide|charge|calcmass|rt|label|spectrum_q|rank\n"
	mzTab    = "MTD|ms_run[1]-location|a\nMTD|fixed_mod[1]|[UNIMOD, UNIMOD:4, Carbamidomethyl, ]\nMTD|fixed_mod[1]-site|C\n" +
		"PSH|sequence|modifications|charge|retention_time|spectra_ref\n"
)

// ACMK weighs 451.1923; acetyl adds 42.0106, carbamidomethyl 57.0215 and oxidation 15.9949.
func TestEveryEngineGivesOneForm(t *testing.T) {
	const want = "a{} [Acetyl]-AC[Carbamidomethyl]M[Oxidation]K 566.219 z2 10.00 min"
	for _, text := range []string{
		evidence + "ACMK|_(Acetyl (Protein N-term))ACM(Oxidation (M))K_|a|2|566.2193|10|MULTI-MSMS|",
		evidence + "ACMK|_(ac)ACM(ox)K_|a|2|566.22|10|MSMS|",
		diaNN + "a|ACMK|(UniMod:1)AC(UniMod:4)M(UniMod:35)K|2|10|0",
		fragPipe + "a.00002.00002.2|ACMK|3M(15.9949), 2C(57.0214), N-term(42.0106)|2|566.2193|600|P1",
		sage + "a|[+42.010567]-AC[+57.0215]M[+15.9949]K|2|566.2193|10|1|0|1",
		sage + "a|A[+42.01]C[+57]M[+16]K|2|566.2193|10|1|0|1",
		mzTab + "PSM|ACMK|0-UNIMOD:1,3[MS,MS:1001876, modification probability, 0.8]-CHEMMOD:+15.9949|2|600|ms_run[1]:scan=1",
		"R.FileName|EG.PrecursorId|EG.ApexRT\na|_[Acetyl (Protein N-term)]AC[Carbamidomethyl (C)]M[Oxidation (M)]K_.2|10",
		"run,sequence,charge,rt\na,[Acetyl]-AC[UNIMOD:4]M[Formula:O]K,2,10",
	} {
		if got := summarise(text, Options{}); got != want {
			t.Errorf("%s\ngot %s", text, got)
		}
	}
}

func TestReports(t *testing.T) {
	own := chem.NewCatalog()
	fixed, err := own.Rules("Carbamidomethyl@C", false)
	if err != nil || own.Define("Mine=+100@K") != nil {
		t.Fatal(err)
	}
	for _, c := range []struct {
		text string
		o    Options
		want string
	}{
		// Rows that are no identifications.
		{evidence + "AK|_AK_|a|1|217.14|1|MULTI-MATCH|\nAK|_AK_|b|1|217.14|1|MSMS|+\nAK|_AK_|a|1|217.14|NaN|MSMS|", Options{},
			"a{matched between runs by the engine: 1, no retention time: 1} b{decoy: 1}"},
		{sage + "a|AK|1|217.14|1|1|0.01|1\na|AK|1|217.14|2|1|0.011|1\na|AK|1|217.14|3|-1|0|1\na|AK|1|217.14|4|1|0|2", Options{MaxQ: 0.01},
			"a{decoy: 1, not the best match of its spectrum: 1, q-value above the limit: 1} AK 217.143 z1 1.00 min"},
		{fragPipe + "0.5ug.1.1.2|AK||1|217.14|60|rev_sp", Options{}, "0.5ug{decoy: 1}"},
		{diaNN + "a|AXK|AXK|2|1|0", Options{}, "a{no mass: 1}"},

		{"sequence,mass,rt\nTotal,900,3", Options{}, "{a row of totals: 1}"},
		{evidence + "AK|_AK_|a|1|217.14|NaN|MSMS|\nTotal|||1|217.14|1||", Options{}, "a{a row of totals: 1, no retention time: 1}"},
		{diaNN + "a|AXK|AXK|2|1|0\nTotal|||2|1|0\n|||\n", Options{}, "a{a row of totals: 1, no mass: 1}"},
		{diaNN + "Total|AXK|AXK|2|1|0\n\nTotal|AXK|AXK|2|1|0", Options{}, "Total{no mass: 2}"},
		{sage + "a|AK|1|217.14|1|-1.0|0|1.0", Options{}, "a{decoy: 1}"},

		// The reported mass decides what is fixed, and otherwise the user.
		{evidence + "ACMK|_ACMK_|a|2|451.1923|1||", Options{Fixed: fixed}, "a{} ACMK 451.192 z2 1.00 min"},
		{evidence + "ACMK|_ACMK_|a|2|966.5396|1||", Options{}, "a{} [TMT6plex]-AC[Carbamidomethyl]MK[TMT6plex] 966.540 z2 1.00 min"},
		{evidence + "ACMK|_ACMK_|a|2|551.1923|1||", Options{}, "a{} [+100.00]?ACMK 551.192 z2 1.00 min"},
		{evidence + "AK|_AK(Odd (K))_|a|2|300|1||", Options{}, "a{} AK(Odd (K)) 300.000 z2 1.00 min"},
		{diaNN + "a|ACMK|ACMK|2|1|0", Options{Fixed: fixed}, "a{} AC[Carbamidomethyl]MK 508.214 z2 1.00 min"},
		{diaNN + "a|QK|Q(UniMod:28)K|2|1|0\na|QK|(UniMod:385)QK|2|1|0", Options{},
			"a{} [Gln->pyro-Glu]-QK 257.138 z2 1.00 min [Gln->pyro-Glu]-QK 257.138 z2 1.00 min"},

		{diaNN + "a|AK|AK(Mine)|2|1|0", Options{Catalog: own}, "a{} AK[+100.000] 317.143 z2 1.00 min"},

		// A plain table keeps its masses and names.
		{"sequence,mass,rt\nACMK,508.215,1\nACMK,467.1872,2\npep12,900,3\nack,700,4", Options{},
			"{} ACMK 508.215 zNaN 1.00 min [Oxidation]?ACMK 467.187 zNaN 2.00 min pep12 900.000 zNaN 3.00 min ACK 700.000 zNaN 4.00 min"},
		{"sequence,mass,rt\nACMK,508.215,1", Options{Fixed: fixed}, "{} AC[Carbamidomethyl]MK 508.215 zNaN 1.00 min"},

		// Units.
		{mzTab + "PSM|AK|null|1|90|ms_run[1]:scan=1", Options{}, "a{} AK 217.143 z1 90.00 min"},
		{mzTab + "PSM|AK|null|1|90|ms_run[2]:scan=1", Options{Unit: dialect.Seconds}, "ms_run[2]{} AK 217.143 z1 1.50 min"},
		{"Title\nTag;M+H;Time, s;mass\nx1;501,007276;90;1", Options{Columns: mapping(t, "id=Tag,mh=M+H,rt_sec=Time, s")},
			"{} x1 500.000 zNaN 1.50 min"},
		{"sequence,mass,rt,p,z\nx1,1,2,251.007276,2", Options{Columns: mapping(t, "mz=p,charge=z")}, "{} x1 500.000 z2 2.00 min"},
	} {
		if got := summarise(c.text, c.o); got != c.want {
			t.Errorf("%s\n got %s\nwant %s", c.text, got, c.want)
		}
	}
}

func TestBadReports(t *testing.T) {
	for _, c := range []struct{ text, columns, want string }{
		{"sequence,mass,rt\n", "", "t has a header, but no identifications"},
		{"sequence,mass,time\nAK,1,2", "", "t: the column rt is missing"},
		{"sequence,mas,rt\nAK,1,2", "mass=mass", "did you mean mas?"},
		{"sequence,mass,rt\nAK,1,2", "mass=mass,mh=mass", "keep one"},
		{"sequence,mass,rt\nAK,x,2", "", `t:2: column mass: "x" is not a number`},
		{"sequence,mass,rt\n,1,2", "", "t:2: the row names no peptide"},
		{"sequence,rt,charge\nAK,1,1.5", "", "t:2: 1.5 is not the charge"},
		{"Stripped.Sequence,Precursor.Charge,RT\nAK,1,2", "", "t has neither masses nor modifications"},
		{"rtApex,mass\n1,2", "", "t holds features (Dinosaur), where identifications are expected"},
		{diaNN + "a|AK|AK(UniMod:99999)|2|1|0", "", "t:2: AK(UniMod:99999): unknown modification"},
		{mzTab + "PSM|AK|9-UNIMOD:35|1|90|null", "", "t:5: AK: the modification 9-UNIMOD:35 lies beyond"},
	} {
		var o Options
		if c.columns != "" {
			o.Columns = mapping(t, c.columns)
		}
		if got := summarise(c.text, o); !strings.Contains(got, c.want) {
			t.Errorf("%s\n got %s\nwant %s", c.text, got, c.want)
		}
	}
	for _, list := range []string{"", "mass", "mass=", "weight=x"} {
		if err := new(Mapping).Set(list); err == nil {
			t.Errorf("the mapping %q passed", list)
		}
	}
}

func TestIDsAgreeBetweenTables(t *testing.T) {
	all, err := readText("id,mass,rt,intensity,mobility\nF-1,1,1,1,0\n7,1,1,1,0\n007,1,1,1,0\n9,0,1,1,0", Options{}, ReadFeatures)
	if err != nil {
		t.Fatal(err)
	}
	report, err := readText("sequence,mass,rt,feature_id\nA,1,1,F-1\nB,1,1,7.0\nC,1,1,007\nD,1,1,NA", Options{}, ReadReport)
	if err != nil {
		t.Fatal(err)
	}
	got, peptides := all.Runs[0].Drops(), report.Runs[0].Peptides()
	for i, f := range all.Runs[0].Features {
		got += fmt.Sprint("; ", all.IDs.Text(f.ID), " ", f.ID == peptides[i].FeatureID, math.IsNaN(f.Mobility))
	}
	got += all.IDs.Text(peptides[3].FeatureID)
	if got != "no mass: 1; F-1 true true; 7 true true; 007 true true" || !report.HasFeatureIDs || !all.HasFeatureIDs {
		t.Error(got)
	}
	_, err = readText("id,mass,rt,intensity\na,1,1,1\na,2,2,2", Options{}, ReadFeatures)
	if err == nil || !strings.Contains(err.Error(), "t:3: the id a is that of line 2 too") {
		t.Error(err)
	}
}

func TestRunByName(t *testing.T) {
	names := []string{`D:\raw\HeLa_0.5ug.raw`, "file:///data/HeLa_0.1ug.d/", "x/twin.mzML", "y/twin.mzML"}
	var features Features
	for _, name := range names {
		features.Runs = append(features.Runs, newFeatureRun(Tally{Name: name}))
	}
	for name, want := range map[string]int{
		"hela_0.5ug": 0, "out/HeLa_0.1ug.features.tsv.gz": 1, "HeLa_0": -1, "twin": -1, "y/twin.mzML": 3,
	} {
		run, err := features.Run(name)
		if got := slices.Index(features.Runs, run); got != want || (err != nil) != (want < 0) {
			t.Errorf("%s: got %d, %v", name, got, err)
		}
	}
}

func TestIsPLGSLeavesTheTableUnread(t *testing.T) {
	for text, want := range map[string]bool{
		"title\nFunction,mwHPlus,rt\n1,2,3":    true,
		"peptide.seq;precursor.leID;rt\n1;2;3": true,
		"sequence,mass,rt\n1,2,3":              false,
	} {
		s, err := table.Open(strings.NewReader(text), "t")
		if err != nil {
			t.Fatal(err)
		}
		got := IsPLGS(s)
		if r, err := s.Select([]table.Column{{Name: "rt"}}); got != want || err != nil || !r.Next() || r.Int(0) != 3 {
			t.Errorf("%q: got %v, %v", text, got, err)
		}
		s.Close()
	}
}

func FuzzReadReport(f *testing.F) {
	f.Add(evidence + "ACMK|_(ac)ACM(ox)K_|a|2|566.22|10|MSMS|")
	f.Add(fragPipe + "a.1.1.2|ACMK|3M(15.9949), N-term(42.0106)|2|566.2193|600|P1")
	f.Add(mzTab + "PSM|ACMK|0-UNIMOD:1,null-CHEMMOD:+15.9949|2|600|ms_run[1]:scan=1")
	f.Add("id,sequence,mass,rt,intensity\n1,{Hex}A(CM)[+16]K,500,1,1")
	f.Fuzz(func(t *testing.T, text string) {
		text = strings.ReplaceAll(text, "|", "\t")
		_, _ = readText(text, Options{}, ReadFeatures) // it must only not panic
		if report, err := readText(text, Options{}, ReadReport); err == nil {
			for _, run := range report.Runs {
				rows := len(run.Peptides())
				for _, n := range run.Dropped {
					rows += n
				}
				if rows != run.Rows {
					t.Errorf("%d of %d rows are accounted for", rows, run.Rows)
				}
			}
		}
	})
}
