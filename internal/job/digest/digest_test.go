package digest

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/scoring"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// afterK is the spec of a digest that cuts after every K.
func afterK(missed int, columns ...string) Spec {
	lysC := must(enzyme.NewRegistry(nil).Find("lys-c/p"))
	return Spec{Recipe: recipe.Of(lysC.Enzyme, missed), Layout: must(rows.NewLayout(rows.TSV, columns, false))}
}

// jobOf names the proteins P0, P1 and so on.
func jobOf(spec Spec, proteins ...string) *Job {
	var text bytes.Buffer
	for i, seq := range proteins {
		fmt.Fprintf(&text, ">P%d\n%s\n", i, seq)
	}
	return &Job{Spec: spec, Sources: []proteome.Source{proteome.Stream("test", &text)}}
}

func run(t *testing.T, fleet job.Fleet, j *Job) (string, Summary) {
	var out strings.Builder
	j.Output = &out
	summary := must(j.Run(t.Context(), fleet))
	return out.String(), summary
}

// naiveRows lists protein, start and sequence for a digest that cuts after every K.
func naiveRows(missed int, proteins ...string) string {
	var table strings.Builder
	for i, seq := range proteins {
		pieces, start := strings.SplitAfter(seq, "K"), 1
		for first, piece := range pieces {
			for last := first; last <= first+missed && last < len(pieces) && pieces[last] != ""; last++ {
				fmt.Fprintf(&table, "P%d\t%d\t%s\n", i, start, strings.Join(pieces[first:last+1], ""))
			}
			start += len(piece)
		}
	}
	return table.String()
}

const naiveHeader = "protein\tstart\tsequence\n"

func TestRowsDoNotDependOnHowProteinsAreSplit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	proteins := make([]string, 3000)
	for i := range proteins {
		seq := make([]byte, 1+random.IntN(300))
		if i == 1500 {
			seq = make([]byte, 400_000) // This one is spread over several tasks.
		}
		for j := range seq {
			seq[j] = "KAGSLMDE"[random.IntN(8)]
		}
		proteins[i] = string(seq)
	}
	want := naiveHeader + naiveRows(3, proteins...)
	fleet := jobtest.Fleet(t, 2, Kind(job.Tools{}))
	spec := afterK(3, "protein", "start", "sequence")
	spec.Compression = output.Gzip
	j, reported := jobOf(spec, proteins...), int64(0)
	j.Progress = func(_, peptides int64) { reported = peptides }
	compressed, summary := run(t, fleet, j)
	if got := must(io.ReadAll(must(gzip.NewReader(strings.NewReader(compressed))))); string(got) != want {
		t.Errorf("got %d bytes that are not the %d wanted", len(got), len(want))
	}
	if n := int64(strings.Count(want, "\n") - 1); summary.Peptides != n || reported != n || summary.Proteins != 3000 {
		t.Errorf("got %+v and a progress of %d for %d peptides", summary, reported, n)
	}
}

func TestEveryStartOfEveryPassIsInOneTask(t *testing.T) {
	testkit.Check(t, "20", func(t *rapid.T) {
		spec := afterK(rapid.IntRange(0, 50).Draw(t, "missed"))
		spec.Mixes = append(spec.Mixes, spec.Mixes[0])
		lengths := rapid.SliceOf(rapid.SampledFrom([]int{1, 300, 5000, 100_000})).Draw(t, "lengths")
		covered := make([][2]int, len(lengths))
		split := must(newSplitter(spec))
		split.emit = func(c chunk) error {
			within := c.task.Scope
			for _, r := range must(proteome.Unpack(nil, c.task.Data)) {
				for pass := within.FirstPass; pass < within.EndPass; pass++ {
					if covered[r.Number][pass] != within.From {
						t.Fatalf("protein %d goes on at %d after %d", r.Number, within.From, covered[r.Number][pass])
					}
					covered[r.Number][pass] = min(within.To, len(r.Seq))
				}
			}
			return nil
		}
		for i, n := range lengths {
			r := record{Protein: peptide.Protein{Seq: make([]byte, n), Number: uint64(i)}}
			_ = split.add(r, split.allRowBytes(r)) // emit never fails.
		}
		_ = split.flush()
		for i, n := range lengths {
			if covered[i] != [2]int{n, n} {
				t.Errorf("%v of the %d residues of protein %d are covered", covered[i], n, i)
			}
		}
	})
}

func TestLimitsOnMassApplyToEachForm(t *testing.T) {
	// AGGK weighs 331.19 Da, and 100 Da more for each modified G. CK weighs 249.11 Da.
	spec := afterK(0, "sequence", "mass")
	spec.Scheme = chem.Scheme{Rules: must(chem.NewCatalog().Rules("+100@G", true)), MaxVariable: 2}
	spec.Limits = peptide.Limits{MinMass: 400 * peptide.Dalton, MaxMass: 500 * peptide.Dalton}
	want := peptide.Tally{Peptides: 2, TooLight: 2, TooHeavy: 1, Unweighable: 1}
	fleet := jobtest.Fleet(t, 1, Kind(job.Tools{}))
	table, summary := run(t, fleet, jobOf(spec, "AGGKCKXK"))
	if strings.Count(table, "AGGK\t431.18") != 2 || strings.Count(table, "\n") != 3 || summary.Tally != want {
		t.Errorf("got %+v for\n%s", summary.Tally, table)
	}
	spec.CountOnly = true
	if count, summary := run(t, fleet, jobOf(spec, "AGGKCKXK")); count != "2\n" || summary.Tally != want {
		t.Errorf("got %+v for the count %q", summary.Tally, count)
	}
}

func TestKnownModificationsAreCheckedAgainstTheInput(t *testing.T) {
	oxidation := must(chem.NewCatalog().Find("Oxidation"))
	fleet := jobtest.Fleet(t, 1, Kind(job.Tools{}))
	spec := afterK(0)
	spec.Known = map[string][]chem.Known{"P0": {{Mod: oxidation, Slot: 1}}}
	j, warning := jobOf(spec, "AMK"), ""
	j.Warn = func(message string) { warning = message }
	run(t, fleet, j)
	if !strings.Contains(warning, "Oxidation on A1 of P0") {
		t.Errorf("the warning is %q", warning)
	}

	spec.Known = map[string][]chem.Known{"P7": {{Mod: oxidation, Slot: 2}}}
	var out strings.Builder
	j = jobOf(spec, "AMK")
	j.Output = &out
	if _, err := j.Run(t.Context(), fleet); err == nil || !strings.Contains(err.Error(), "not in the input: P7") || out.Len() > 0 {
		t.Errorf("got %v after %q", err, out.String())
	}
}

func TestPartsAreKeptWithTheirTallies(t *testing.T) {
	dir := t.TempDir()
	fleet := jobtest.Fleet(t, 1, Kind(job.Tools{Storage: storage.Roots{dir}}))
	for kept := range 2 {
		// The input is a stream, which needs no survey.
		summary := must(jobOf(afterK(1, "protein", "start", "sequence"), "AKGKS", "MK").WriteParts(t.Context(), fleet, nil, dir))
		if summary.Parts != 1 || summary.Kept != kept || summary.Peptides != 6 {
			t.Errorf("got %+v", summary)
		}
		part := must(filepath.Glob(filepath.Join(dir, "part-*.tsv")))[0]
		if got := must(os.ReadFile(part)); string(got) != naiveHeader+naiveRows(1, "AKGKS", "MK") {
			t.Errorf("got\n%s", got)
		}
	}
}

func TestTheManifestShowsNoOptionAndNoLocation(t *testing.T) {
	spec := afterK(0)
	spec.Mixes[0][0].Plugin = &enzyme.Plugin{Options: map[string]string{"key": "private"}}
	spec.Scorers = []scoring.Scorer{{Ref: plugin.Ref{Options: map[string]string{"key": "private"}}}}
	spec.Index = &Index{Location: "/private"}
	shown := string(must((&Job{Spec: spec, Proteins: []string{"private"}}).parameters()))
	if strings.Contains(shown, "private") || strings.Count(shown, "sha256:") != 3 {
		t.Errorf("got %s", shown)
	}
	if spec.Mixes[0][0].Plugin.Options["key"] != "private" || spec.Scorers[0].Options["key"] != "private" || spec.Index.Location == "" {
		t.Errorf("the job's own spec has changed: %+v", spec)
	}
}

func TestPepTypeTakesAnyKOrRForTrypsin(t *testing.T) {
	spec := afterK(0, "sequence", "pep_type")
	spec.Recipe = recipe.Of(must(enzyme.NewRegistry(nil).Find("trypsin")).Enzyme, 0)
	spec.Specificity = peptide.NTerm
	table, _ := run(t, jobtest.Fleet(t, 1, Kind(job.Tools{})), jobOf(spec, "AKPG"))
	if table != "sequence\tpep_type\nA\tsemi-tryptic\nAK\tfully-tryptic\nAKP\tsemi-tryptic\nAKPG\tfully-tryptic\n" {
		t.Errorf("got\n%s", table)
	}
}
