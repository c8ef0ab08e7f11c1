package annotate

import (
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/plugin"
)

func tablesOf(inputs ...string) (tables []Table) {
	for i, input := range inputs {
		tables = append(tables, Table{fmt.Sprint("t", i), io.NewSectionReader(strings.NewReader(input), 0, int64(len(input)))})
	}
	return tables
}

// annotateToFile writes to a file, since only that is written by several goroutines at once.
func annotateToFile(t *testing.T, s Settings, pieceBytes int, inputs []string) (r result) {
	path := filepath.Join(t.TempDir(), "out")
	out, err := output.Create(path)
	if err != nil {
		t.Fatal(err)
	}
	defer out.Discard()
	r.summary, r.err = run(t.Context(), nil, s, tablesOf(inputs...), out, func(w string) { r.warnings = append(r.warnings, w) }, pieceBytes)
	if err := out.Commit(); err != nil {
		t.Fatal(err)
	}
	written, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	r.out = string(written)
	return r
}

func randomResidues(random *rand.Rand, letters string, n int) string {
	seq := make([]byte, n)
	for i := range seq {
		seq[i] = letters[random.IntN(len(letters))]
	}
	return string(seq)
}

// randomTable has peptides of the proteins in several spellings, some under a wrong name. oddRow comes among the last rows.
func randomTable(random *rand.Rand, proteins []string, oddRow string) string {
	rows := []string{"peptide\tprotein\taa_before\taa_after\tstart"}
	for range 300 {
		protein := random.IntN(len(proteins))
		start := random.IntN(3) * random.IntN(20)
		peptide := proteins[protein][start : start+2+random.IntN(12)]
		spellings := []string{peptide, peptide, "_" + peptide + "(ox)_", peptide[:1] + strings.ToLower(peptide[1:]), peptide + "W"}
		names := []string{fmt.Sprintf("sp|P%d|N", protein), fmt.Sprintf("P%d;P0", protein), "P1", "", "none"}
		rows = append(rows, fmt.Sprintf("%s\t%s\tM\tA\t%d", spellings[random.IntN(5)], names[random.IntN(5)], start+1))
	}
	return strings.Join(slices.Insert(rows, 290, oddRow), "\n") + "\n"
}

func TestPiecesGiveWhatOneGoroutineGives(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	var proteins []string
	var fasta string
	for i := range 30 {
		proteins = append(proteins, "M"+randomResidues(random, "AAAILKRPD", 60))
		fasta += fmt.Sprintf(">sp|P%d|N\n%s\n", i, proteins[i])
	}
	search := trypsinIn(t, fasta)
	wide := search
	wide.ILEqual, wide.AnyProtein, wide.AllMatches, wide.Separator = true, true, true, ','
	wide.Enzyme = findEnzyme(t, "asp-n")
	usual := randomTable(random, proteins, "")
	mzTab := "MTD\tmode\tSummary\nPSH\tsequence\tpre\tpost\n" + strings.Repeat("PSM\tAAK\tK\tA\nCOM\ta note\n", 100)
	for name, inputs := range map[string][]string{
		"usual":            {usual},
		"two tables":       {usual, strings.Replace(randomTable(random, proteins, ""), "start", "other", 1)},
		"a bad row":        {randomTable(random, proteins, "\tP1\tK\tA\t3")},
		"a row over lines": {randomTable(random, proteins, "AAK\t\"P1"+strings.Repeat("\nAAK\tP2\tK\tA\t3", 50)+"\"\tK\tA\t3")},
		"cut off":          {usual + "AAK\tP"},
		"mzTab":            {mzTab},
	} {
		for _, s := range []Settings{search, wide, {Enzyme: search.Enzyme}} {
			want := annotateToFile(t, s, 0, inputs)
			if isBad := name == "a bad row" || name == "cut off"; isBad != (want.err != nil) {
				t.Fatalf("%s: %v", name, want.err)
			}
			// The smallest pieces overflow with the lists of matches, and the largest have several batches.
			for _, pieceBytes := range []int{20, 500, 6000} {
				if got := annotateToFile(t, s, pieceBytes, inputs); !reflect.DeepEqual(got, want) {
					t.Errorf("%s in pieces of %d: got %d bytes, %q, %+v, %v; want %d bytes, %q, %+v, %v", name, pieceBytes,
						len(got.out), got.warnings, got.summary, got.err, len(want.out), want.warnings, want.summary, want.err)
				}
			}
		}
	}
}

// lateFailure takes every write, but cannot finish one of those that it has placed.
type lateFailure struct {
	io.Writer
	placed, failing int
}

var errNoSpace = errors.New("no space")

func (w *lateFailure) Place([]byte) (func() error, error) {
	w.placed++
	if w.placed == w.failing {
		return func() error { return errNoSpace }, nil
	}
	return func() error { return nil }, nil
}

func TestAFailedWriteOfAnyPieceIsReported(t *testing.T) {
	const rows = 40
	tables := tablesOf("peptide,aa_before,aa_after\n" + strings.Repeat("GGK,K,A\n", rows))
	// Each row is a piece, and the first is written at once.
	for failing := 1; failing < rows; failing++ {
		out := &lateFailure{Writer: io.Discard, failing: failing}
		_, err := run(t.Context(), nil, Settings{Enzyme: findEnzyme(t, Trypsin)}, tables, out, func(string) {}, 1)
		if !errors.Is(err, errNoSpace) {
			t.Errorf("piece %d: got %v", failing, err)
		}
	}
}

func TestAPeptideAndItsSurroundingsHaveTheSitesOfItsProtein(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 0))
	for _, entry := range enzyme.NewRegistry(nil) {
		cutter, err := plugin.NewCutter(nil, entry.Enzyme)
		if err != nil {
			t.Fatal(err)
		}
		p := protease{entry.Enzyme, cutter}
		seq := []byte(randomResidues(random, "ACDEFGHIKLMNPQRSTVWYKRPDE*", 400))
		whole, _ := p.sites(t.Context(), "", seq)
		for from := range len(seq) {
			to := min(from+1+random.IntN(8), len(seq))
			isBeyond := func(site int32) bool { return int(site) < from || int(site) > to }
			near, ok := p.sitesNear(nil, seq, from, to)
			got, want := slices.DeleteFunc(near, isBeyond), slices.DeleteFunc(slices.Clone(whole), isBeyond)
			if !ok || !slices.Equal(got, want) {
				t.Fatalf("%s from %d to %d: got %v, want %v", entry.Name, from, to, got, want)
			}
		}
	}
}
