package quantify

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/simulate"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/transfer"
	"github.com/pepfleet/pepfleet/internal/transfer/studywide"
)

func listedStudy(runs int) *simulate.Study {
	design := simulate.Usual()
	design.Proteins = 60
	design.Groups = 1
	design.Replicates = runs
	return simulate.New(design)
}

// featuresOf returns the true features of a run, with a little noise, as a table that names no run.
func featuresOf(study *simulate.Study, run int) string {
	random := rand.New(rand.NewPCG(uint64(run), 1))
	table := "id\tmz\tcharge\trt\tintensity\n"
	for i, e := range study.Runs[run].Elutions {
		if e.Detectable {
			ion := study.Ions[i]
			mz := ion.MZ * (1 + 1e-6*(float64(run%5)+random.NormFloat64()))
			table += fmt.Sprintf("%d\t%.5f\t%d\t%.4f\t%.0f\n", i, mz, ion.Charge, e.RTMin, e.Area)
		}
	}
	return table
}

// filesOfRuns writes a feature list for each run, and one table of the identifications that pass a test.
func filesOfRuns(t *testing.T, study *simulate.Study, keep func(line string) bool) (files []string) {
	for i, run := range study.Runs {
		files = append(files, testkit.WriteFile(t, run.Name+".features.tsv", featuresOf(study, i)))
	}
	lines := strings.SplitAfter(string(study.Identifications()), "\n")
	kept := slices.DeleteFunc(lines[1:], func(line string) bool { return !keep(line) })
	return append(files, testkit.WriteFile(t, "ids.tsv", lines[0]+strings.Join(kept, "")))
}

func everyLine(string) bool { return true }

func TestARunWithoutIdentificationsBorrowsATimeModelOnlyIfItIsAlike(t *testing.T) {
	t.Parallel()
	study := listedStudy(3)
	files := filesOfRuns(t, study, func(line string) bool { return !strings.HasPrefix(line, "a3") })
	other := study.Design
	other.Seed++
	files = append(files, testkit.WriteFile(t, "blank.tsv", featuresOf(simulate.New(other), 0)))
	summary, dir := quantified(t, settingsFor(files...))
	graded, err := study.GradeTransfers(dir, 0.01)
	must(t, err)
	a3, blank := summary.Runs[2], summary.Runs[3]
	if !a3.Borrowed || a3.Transfers < summary.Runs[0].Identified || graded[0].Wrong > 5 {
		t.Errorf("got %+v and %+v", a3, graded[0])
	}
	if blank.Transfers > 0 || !strings.Contains(blank.Declined, "too few anchors") {
		t.Errorf("got %+v", blank)
	}
}

func TestManyRunsShareAllTheirIons(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	study := listedStudy(45)
	files := filesOfRuns(t, study, everyLine)
	summary, dir := quantified(t, settingsFor(files...))
	graded, err := study.GradeTransfers(dir, 0.01)
	must(t, err)
	if g := graded[0]; float64(g.Filled) < 0.98*float64(g.Gaps) || float64(g.Wrong) > 0.01*float64(g.Accepted) {
		t.Errorf("got %+v; %v", g, summary.Warnings)
	}
	slices.Reverse(files)
	if _, again := quantified(t, settingsFor(files...)); testkit.Read(t, again+"/ions.tsv") != testkit.Read(t, dir+"/ions.tsv") {
		t.Error("the order of the files has changed the result")
	}
}

func TestTransfersStayWithinNeighbouringFractionsAndGroups(t *testing.T) {
	t.Parallel()
	s := settingsFor(filesOfRuns(t, listedStudy(5), everyLine)...)
	s.Design = testkit.WriteFile(t, "design.csv", "run,sample,group,fraction\na1,s,x,1\na2,s,x,2\na3,s,x,3\na4,t,y,1\na5,t,y,3\n")
	for withinGroups, donorsOf := range map[bool]map[string]string{
		false: {"a1": "a2 a4", "a2": "a1 a3 a4 a5", "a3": "a2 a5", "a4": "a1 a2", "a5": "a2 a3"},
		true:  {"a1": "a2", "a2": "a1 a3", "a3": "a2"},
	} {
		s.WithinGroups = withinGroups
		summary, dir := quantified(t, s)
		rows := testkit.Table(t, dir+"/ions.tsv")
		identifiedIn := map[string]bool{}
		for _, row := range rows {
			identifiedIn[row["run"]+row["ion"]] = row["status"] == "identified"
		}
		for _, row := range rows {
			donors := strings.Fields(donorsOf[row["run"]])
			hasDonor := slices.ContainsFunc(donors, func(donor string) bool { return identifiedIn[donor+row["ion"]] })
			if !strings.HasPrefix(row["status"], "identified") && hasDonor == (row["status"] == "no_donor") {
				t.Fatalf("within groups %t: %v", withinGroups, row)
			}
		}
		if summary.Transfers == 0 || summary.Samples != 2 {
			t.Errorf("got %+v", summary)
		}
	}
}

func TestProblemsNameTheirCause(t *testing.T) {
	t.Parallel()
	file := func(name, text string) string { return testkit.WriteFile(t, name, strings.ReplaceAll(text, " ", "\t")) }
	features := file("a.tsv", "id mz charge rt intensity\n1 464.73474 2 10 500\n")
	again := file("a.csv", "id mz charge rt intensity\n1 4 2 1 5\n")
	const header = "run peptidoform charge rt protein\n"
	ids := file("ids.tsv", header+"a PEPTIDEK 2 10 P1\n")
	withDesign := settingsFor(features, ids)
	withDesign.Design = file("design.tsv", "run\na\nb\n")
	ofIons := func(text string) Settings {
		s := settingsFor()
		s.Ions = []string{file("ions.tsv", "run ion protein intensity\n"+text)}
		return s
	}
	for want, s := range map[string]Settings{
		"no such file: x.mzML, y.tsv":                      settingsFor("x.mzML", features, "y.tsv"),
		"none of the files holds spectra or features":      settingsFor(ids),
		"none of the files holds identifications":          settingsFor(features),
		"no run has a partner":                             settingsFor(features, file("other.tsv", header+"b PEPTIDEK 2 10 P1\n")),
		"are both of the run a":                            settingsFor(features, ids, again),
		"names runs that none of the files has: b (line 3": withDesign,
		"this is a labelled experiment":                    settingsFor(features, file("tmt.tsv", header+"a [TMTpro]-PEPTIDEK 2 10 P1\n")),
		"PEPTIDEK has no charge":                           settingsFor(features, file("a_ids.tsv", "sequence rt\nPEPTIDEK 10\n")),
		"no identification has a feature":                  settingsFor(features, file("ids.tsv", header+"a PEPTIDEK 2 30 P1\n")),
		"ions.tsv:3: the run a has the ion PEPTIDEK/2 on":  ofIons("a PEPTIDEK/2 P1 5\na PEPTIDEK/2 P1 6\n"),
		"ions.tsv:2: the intensity -5 is not":              ofIons("a PEPTIDEK/2 P1 -5\n"),
		"no ion has an intensity above 0":                  ofIons("a PEPTIDEK/2 P1 0\n"),
	} {
		_, err := Run(t.Context(), s, t.TempDir(), Tools{Paired: func([]Pairing) {}, Warn: func(string) {}})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

const (
	oneFeature        = "id\tmz\tcharge\trt\tintensity\n1\t464.73474\t2\t10\t500\n"
	oneIdentification = "run\tpeptidoform\tcharge\trt\tprotein\n%s\tPEPTIDEK\t2\t10\tP1\n"
)

func TestAReportOfAnotherRunIsNotPairedByTheStartOfItsName(t *testing.T) {
	t.Parallel()
	features := testkit.WriteFile(t, "liver.features.tsv", oneFeature)
	report := func(file, run string) string { return testkit.WriteFile(t, file, fmt.Sprintf(oneIdentification, run)) }
	for name, test := range map[string]struct {
		reports []string
		paired  int
	}{
		"a replicate without features": {[]string{report("liver.tsv", "liver"), report("liver_2.tsv", "liver_2")}, 1},
		"a run that was renamed":       {[]string{report("liver_comet.tsv", "QE_0042")}, 1},
		"a second engine":              {[]string{report("ids.tsv", "liver"), report("liver.tsv", "QE_0042")}, 2},
	} {
		s := settingsFor(append(test.reports, features)...)
		tools := toolsFor(t, s)
		var pairings []Pairing
		tools.Paired = func(all []Pairing) { pairings = all }
		summary, err := Run(t.Context(), s, t.TempDir(), tools)
		must(t, err)
		isWarned := strings.Contains(fmt.Sprint(summary.Warnings), "left out the identifications")
		if len(pairings[0].Identifications) != test.paired || isWarned != (test.paired < len(test.reports)) {
			t.Errorf("%s: got %+v and the warnings %q", name, pairings, summary.Warnings)
		}
	}
}

func TestADamagedFeatureListCostsOnlyItsOwnRun(t *testing.T) {
	t.Parallel()
	for _, damaged := range []string{"b.tsv", "b.features.tsv", "b_features.tsv", "b_Pep3DAMRT.tsv"} {
		s := settingsFor(
			testkit.WriteFile(t, "a_features.tsv", oneFeature),
			testkit.WriteFile(t, damaged, oneFeature+"2\tbroken\t2\t11\t500\n"),
			testkit.WriteFile(t, "ids.tsv", fmt.Sprintf(oneIdentification, "a")),
		)
		s.Design = testkit.WriteFile(t, "design.tsv", "run\na\nb\n")
		if summary, _ := quantified(t, s); !slices.Equal(summary.Failed, []string{"b"}) || summary.Identified != 1 {
			t.Errorf("%s: got %+v", damaged, summary)
		}
	}
}

func TestSignalsComeBackFromTemporaryFiles(t *testing.T) {
	store := newSignalStore(t.TempDir(), 1)
	defer store.close()
	stored := make([]storedSignals, 3)
	for _, count := range []int{1, 2} {
		for i := range stored {
			signal := studywide.NewSignal(transfer.Feature{ID: int64(i), Intensity: 5})
			must(t, store.put(&stored[i], slices.Repeat([]studywide.Signal{signal}, count)))
		}
		for i := range stored {
			got, err := stored[i].get()
			if err != nil || len(got) != count || got[0].ID != int64(i) || !math.IsNaN(got[0].StartMin) {
				t.Errorf("got %v, %v", got, err)
			}
		}
		if inMemory := lists.Count(stored, func(s storedSignals) bool { return s.path == "" }); inMemory != 2-count {
			t.Errorf("%d runs of %d signals are in memory", inMemory, count)
		}
	}
}

func TestAnIonOfBothAReportAndAPlainTableIsOneIon(t *testing.T) {
	t.Parallel()
	plain := testkit.WriteFile(t, "plain.tsv", "run\tion\tprotein\tintensity\na\tPEPTIDEK/2\tP1\t100\n")
	report := testkit.WriteFile(t, "report.tsv", "run\tpeptidoform\tcharge\trt\tprotein\tintensity\nb\tPEPTIDEK\t2\t10\tP1\t200\n")
	for _, files := range [][]string{{plain, report}, {report, plain}} {
		log := &journal{tell: func(string) {}}
		m, err := readIonTables(t.Context(), Settings{Ions: files}, studyDesign{}, log)
		must(t, err)
		if len(m.ions) != 1 || m.runs[0].intensity[0]+m.runs[1].intensity[0] != 300 || log.warnings != nil {
			t.Errorf("the ions are %v with the intensities %v, and the warnings are %q", m.ions, m.byRun(), log.warnings)
		}
	}
}

func FuzzIonTable(f *testing.F) {
	f.Add("run\tion\tprotein\tintensity\na\tPEPTIDEK/2\tP1\t5\nb\tPEPM[Oxidation]K/3\t\t0\n")
	f.Fuzz(func(t *testing.T, text string) {
		s := Settings{Ions: []string{testkit.WriteFile(t, "ions.tsv", text)}}
		m, err := readIonTables(t.Context(), s, studyDesign{}, &journal{tell: func(string) {}})
		if err == nil && slices.ContainsFunc(m.runs, func(r *run) bool { return len(r.intensity) != len(m.ions) }) {
			t.Error("a run has not a place for each ion")
		}
	})
}

func TestIntensitiesAreWrittenWithTheirShortestDigits(t *testing.T) {
	testkit.Check(t, "2000", func(t *rapid.T) {
		x := float64(rapid.Int64Range(1, 1e15).Draw(t, "digits")) / math.Pow10(rapid.IntRange(0, 8).Draw(t, "decimals"))
		if got, want := string(appendMeasured([]byte("10\t"), x)), "10\t"+strconv.FormatFloat(x, 'f', -1, 64); got != want {
			t.Fatalf("got %q, want %q", got, want)
		}
	})
}
