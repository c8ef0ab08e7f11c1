package runs

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
)

func readText[T any](text string, o Options, read func(*table.Source, Options) (*T, error)) (*T, error) {
	s, err := table.Open(strings.NewReader(text), "t")
	if err != nil {
		return nil, err
	}
	defer s.Close()
	return read(s, o)
}

func sample(t *testing.T, name string) string {
	return testkit.Read(t, testkit.Shared(t, "data/formats/"+name))
}

func mapping(t *testing.T, list string) (m Mapping) {
	t.Helper()
	if err := m.Set(list); err != nil {
		t.Fatal(err)
	}
	return m
}

func describePeptide(p *transfer.Peptide) string {
	return fmt.Sprintf("%s %.3f z%g %.2f min", p.Name(), p.MassMH-proton, p.Charge, p.RTMin)
}

func TestReportsOfRealEngines(t *testing.T) {
	for _, c := range []struct {
		file, columns, format string
		runs, kept            int
		drops, first          string
	}{
		{"reports/maxquant_evidence.txt", "", "MaxQuant evidence", 6, 299, "", "[Acetyl]-AAAAAAAAAAGAAGGR 1239.632 z2 95.80 min"},
		{"reports/diann_report.tsv", "", "DIA-NN", 6, 299, "", "[Acetyl]-AAAAAAAGAAGSAAPAAAAGAPGSGGAPSGSQGVLIGDR 3144.555 z4 106.87 min"},
		{"reports/fragpipe_psm.tsv", "", "FragPipe", 1, 67, "", "RGNVC[Carbamidomethyl]GDAK 975.456 z2 24.06 min"},
		{"reports/results.sage.tsv", "", "Sage", 1, 41, "decoy: 62", "[TMT6plex]-SSGGYEPR 1080.540 z2 20.78 min"},
		{"reports/maxquant.mztab", "", "mzTab", 1, 70, "", "ADTTLDESIY 1126.503 z2 99.44 min"},
		{"pair_bsa/identifications.tsv", "id=Mass_Tag_ID,mass=Monoisotopic_Mass,rt=Avg_GANET", "plain", 1, 6068, "",
			"6646739 585.385 zNaN 0.31 min"},
	} {
		var o Options
		if c.columns != "" {
			o.Columns = mapping(t, c.columns)
		}
		report, err := readText(sample(t, c.file), o, ReadReport)
		if err != nil {
			t.Errorf("%s: %v", c.file, err)
			continue
		}
		kept := 0
		for _, run := range report.Runs {
			for _, p := range run.Peptides() {
				kept++
				if math.Abs(p.ErrorPPM()) > 30 || strings.Contains(p.Form, "?") {
					t.Errorf("%s: %s is %g ppm off", c.file, describePeptide(p), p.ErrorPPM())
				}
			}
		}
		got := fmt.Sprint(report.Format, len(report.Runs), kept, report.Runs[0].Drops(), describePeptide(report.Runs[0].Peptides()[0]))
		if want := fmt.Sprint(c.format, c.runs, c.kept, c.drops, c.first); got != want {
			t.Errorf("%s:\n got %s\nwant %s\n%q", c.file, got, want, report.Notes)
		}
	}
	_, err := readText(sample(t, "reports/spectronaut_report.tsv"), Options{}, ReadReport)
	if err == nil || !strings.Contains(err.Error(), "EG.ApexRT is missing") {
		t.Errorf("a report without times: %v", err)
	}
}

func TestFeaturesOfRealTools(t *testing.T) {
	for _, c := range []struct{ file, columns, want string }{
		{"features/dinosaur.features.tsv", "", "Dinosaur 1: 1 578.2596 z1 7.845 122914 NaN"},
		{"features/biosaur2.features.tsv", "", "Biosaur2 1: 1 1743.7796 z3 52.957 62543992 NaN"},
		{"features/maxquant_allPeptides.txt", "", "MaxQuant allPeptides 2: 1 1503.5624 z2 0.073 29581 NaN"},
		{"pair_bsa/features.tsv", "id=UMCIndex,mass=UMCMonoMW,rt=NETClassRep", "plain 1: 0 1088.5311 z0 0.076 NaN NaN"},
	} {
		var o Options
		if c.columns != "" {
			o.Columns = mapping(t, c.columns)
		}
		all, err := readText(sample(t, c.file), o, ReadFeatures)
		if err != nil {
			t.Errorf("%s: %v", c.file, err)
			continue
		}
		f := all.Runs[0].Features[0]
		got := fmt.Sprintf("%s %d: %d %.4f z%d %.3f %.0f %g",
			all.Format, len(all.Runs), f.ID, f.MassMH-proton, f.Charge, f.RTMin, f.Intensity, f.Mobility)
		if got != c.want {
			t.Errorf("%s: got %s, want %s", c.file, got, c.want)
		}
	}
}
