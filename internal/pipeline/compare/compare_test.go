package compare

import (
	"bytes"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/job"
	comparejob "github.com/pepfleet/pepfleet/internal/job/compare"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/jobtest"
)

func newFleet(tb testing.TB) job.Fleet { return jobtest.Fleet(tb, 2, comparejob.Kind(job.Tools{})) }

func gridOf(tb testing.TB, names []string, missed, minLengths, maxLengths []int) Grid {
	tb.Helper()
	g := Grid{Enzymes: names, Recipe: recipe.Default(), Settings: slices.Collect(comparison.Grid(missed, minLengths, maxLengths))}
	registry := enzyme.NewRegistry(nil)
	for _, name := range names {
		var mix recipe.Mix
		for part := range strings.SplitSeq(name, "+") {
			entry, err := registry.Find(part)
			if err != nil {
				tb.Fatal(err)
			}
			mix = append(mix, recipe.Enzyme{Enzyme: entry.Enzyme})
		}
		g.Recipe.Mixes = append(g.Recipe.Mixes, mix)
	}
	return g
}

func sourceOf(text string) []proteome.Source {
	return []proteome.Source{proteome.Stream("in.fasta", strings.NewReader(text))}
}

// Of at least 3 residues, trypsin gives AAAK and CCCR from a, and AAAK from b. Arg-C gives each protein whole.
func write(tb testing.TB, outcome *Outcome, path string) error {
	dir, err := OpenFolder(tb.Context(), path)
	if err != nil {
		return err
	}
	defer dir.Close()
	return outcome.Write(tb.Context(), dir)
}

func TestTheTablesOfASmallComparison(t *testing.T) {
	c := Comparison{
		Grid:    gridOf(t, []string{"trypsin", "arg-c"}, nil, []int{3}, nil),
		Sources: sourceOf(">a\nAAAKCCCR\n>b\nAAAKG\n>a\nAAAKCCCR\n"),
		Targets: []string{"b", "absent"},
	}
	outcome, err := c.Run(t.Context(), newFleet(t))
	if err != nil {
		t.Fatal(err)
	}
	dir := t.TempDir()
	if err := write(t, outcome, dir); err != nil {
		t.Fatal(err)
	}
	for _, table := range []struct{ file, columns, want string }{
		{"summary.tsv", "enzyme peptides unique rank target_unique max_length", "trypsin 2 1 2 0 ;arg-c 2 2 1 1 ;"},
		{"proteins.tsv", "protein enzyme peptides unique coverage", "a trypsin 2 1 1;a arg-c 1 1 1;b trypsin 1 0 0.8;b arg-c 1 1 1;"},
		{"targets.tsv", "protein enzyme unique_coverage", "b trypsin 0;b arg-c 1;"},
		{"lengths.tsv", "enzyme length peptides", "trypsin 4 2;arg-c 5 1;arg-c 8 1;"},
		{"combinations.tsv", "digests enzyme_1 enzyme_2 enzyme_3 coverage", "2 trypsin arg-c  1;"},
	} {
		got := ""
		for _, row := range testkit.Table(t, filepath.Join(dir, table.file)) {
			var fields []string
			for column := range strings.FieldsSeq(table.columns) {
				fields = append(fields, row[column])
			}
			got += strings.Join(fields, " ") + ";"
		}
		if got != table.want {
			t.Errorf("%s has %q, want %q", table.file, got, table.want)
		}
	}
	if manifest := testkit.Read(t, filepath.Join(dir, manifestFile)); !strings.Contains(manifest, "not in the input: 1 of 2 (absent)") {
		t.Errorf("the missing target is not in %s", manifest)
	}
}

func TestAnUnspecificDigestNeedsAnUpperLimit(t *testing.T) {
	for maxLength, want := range map[int]error{0: ErrUnbounded, 9: nil} {
		if err := gridOf(t, []string{"trypsin", "unspecific"}, nil, nil, []int{maxLength}).Validate(); !errors.Is(err, want) {
			t.Errorf("up to %d residues: got %v, want %v", maxLength, err, want)
		}
	}
}

func TestUniquePeptidesAgreeWithSynapter(t *testing.T) {
	fleet := newFleet(t)
	for set, database := range map[string]string{"tiny": "database.fasta.gz", "full": "EcoliK12_enolase_UPSsimga_NB.fasta.gz"} {
		text := testkit.Read(t, testkit.Shared(t, "data/plgs/"+set+"/"+database))
		for _, row := range testkit.Table(t, testkit.Shared(t, "reference/synapter/"+set+"/unique_db_peptides.tsv")) {
			missed, _ := strconv.Atoi(row["missed"])
			c := Comparison{Grid: gridOf(t, []string{"expasy:trypsin"}, []int{missed, 1}, nil, nil), Sources: sourceOf(text)}
			c.ILEqual = row["IisL"] == "TRUE"
			o, err := c.Run(t.Context(), fleet)
			if err != nil {
				t.Fatal(err)
			}
			cell := o.Cells[0][0]
			sum := 0
			for _, n := range cell.Peptides {
				sum += int(n)
			}
			if c.ILEqual {
				cell.All.Unique -= speltBothWays(t, c.Grid, missed, text)
			} else if strconv.Itoa(sum) != row["all_peptides"] {
				t.Errorf("%s: the proteins have %d peptides, want %v", set, sum, row)
			}
			if fmt.Sprint(cell.All.Unique) != row["unique_peptides"] {
				t.Errorf("%s: %d unique peptides, want %v", set, cell.All.Unique, row)
			}
		}
	}
}

// speltBothWays counts the unique peptides that synapter drops because their protein has them with I and with L.
func speltBothWays(t *testing.T, g Grid, missed int, text string) (n int64) {
	t.Helper()
	passes, err := recipe.Of(g.Recipe.Mixes[0][0].Enzyme, missed).Compile(plugin.Cutters(nil))
	if err != nil {
		t.Fatal(err)
	}
	type holding struct {
		protein           uint64
		spelling          string
		shared, otherwise bool
	}
	held := map[string]*holding{}
	digester := peptide.NewDigester(passes[0].Kernel, peptide.NewMasses(peptide.Monoisotopic))
	err = (&proteome.Input{Sources: sourceOf(text)}).Each(func(r proteome.Record) error {
		_, err := digester.Digest(r.Protein, 0, len(r.Seq), func(spans []peptide.Span) error {
			for _, span := range spans {
				seq := r.Seq[span.Start:span.End]
				key := string(bytes.ReplaceAll(seq, []byte("I"), []byte("L")))
				h := held[key]
				if h == nil {
					held[key] = &holding{protein: r.Number, spelling: string(seq)}
				} else {
					h.shared = h.shared || h.protein != r.Number
					h.otherwise = h.otherwise || h.spelling != string(seq)
				}
			}
			return nil
		})
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	for _, h := range held {
		if h.otherwise && !h.shared {
			n++
		}
	}
	return n
}

func TestWhatCannotFitIsRefused(t *testing.T) {
	var lengths []int
	for n := range MaxCells {
		lengths = append(lengths, n+1)
	}
	g := gridOf(t, []string{"trypsin"}, nil, nil, lengths)
	for input, want := range map[string]string{
		">a\n" + strings.Repeat("K", 400_001): "in.fasta:1: protein a: a grid of 5000 cells has room for 400000 residues",
		manyRecords(10_001):                   "protein p10000: a grid of 5000 cells has room for 10000 proteins",
	} {
		_, err := Comparison{Grid: g, Sources: sourceOf(input)}.Run(t.Context(), nil)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func manyRecords(n int) string {
	var text []byte
	for i := range n {
		text = fmt.Appendf(text, ">p%d\nAK\n", i)
	}
	return string(text)
}

func BenchmarkYeast(b *testing.B) {
	text := testkit.Read(b, testkit.Shared(b, "data/yeast.fasta.gz"))
	names := []string{"trypsin", "lys-c", "lys-n", "arg-c", "asp-n", "glu-c", "chymotrypsin", "pepsin", "cnbr", "trypsin+glu-c"}
	fleet := newFleet(b)
	b.ReportAllocs()
	for b.Loop() {
		c := Comparison{Grid: gridOf(b, names, []int{0, 1, 2}, []int{7}, []int{50}), Sources: sourceOf(text)}
		o, err := c.Run(b.Context(), fleet)
		if err == nil {
			err = write(b, o, b.TempDir())
		}
		if err != nil {
			b.Fatal(err)
		}
	}
}
