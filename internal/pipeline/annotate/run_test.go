package annotate

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

const proteins = `>rev_sp|P1|ONE_YEAST
MKDEKPRGG
>sp|P1|ONE_YEAST
MAGLSKWWKDEKPRDYY
>ENSP2.7
MKAGLSKHHH
`

func findEnzyme(t *testing.T, name string) enzyme.Enzyme {
	t.Helper()
	entry, err := enzyme.NewRegistry(nil).Find(name)
	if err != nil {
		t.Fatal(err)
	}
	return entry.Enzyme
}

// trypsinIn returns settings that search a FASTA file with that content.
func trypsinIn(t *testing.T, fasta string) Settings {
	t.Helper()
	path := filepath.Join(t.TempDir(), "db.fasta")
	if err := os.WriteFile(path, []byte(fasta), 0o600); err != nil {
		t.Fatal(err)
	}
	return Settings{Fasta: []string{path}, Enzyme: findEnzyme(t, Trypsin)}
}

type result struct {
	out      string
	warnings []string
	summary  Summary
	err      error
}

func annotate(t *testing.T, s Settings, input string) (r result) {
	var out strings.Builder
	in := io.NewSectionReader(strings.NewReader(input), 0, int64(len(input)))
	r.summary, r.err = Run(t.Context(), nil, s, []Table{{"t", in}}, &out, func(warning string) { r.warnings = append(r.warnings, warning) })
	r.out = out.String()
	return r
}

// lastCells returns the last n cells of each row of a CSV file.
func lastCells(out string, n int) (rows []string) {
	for _, line := range strings.Split(strings.TrimSuffix(out, "\n"), "\n")[1:] {
		cells := strings.Split(line, ",")
		rows = append(rows, strings.Join(cells[len(cells)-n:], ","))
	}
	return rows
}

func TestARowIsLookedUpInItsOwnProteins(t *testing.T) {
	s := trypsinIn(t, proteins)
	for row, want := range map[string]string{
		"AGLSK,CON__P1":            "sp|P1|ONE_YEAST,2,6,M,K,W,0,1,false,fully-tryptic",
		"AGLSK,P9;ENSP2;one_yeast": "ENSP2.7,3,7,K,K,H,0,2,false,fully-tryptic",
		"_WWK(ac)DEK_,tr|P1|OTHER": "sp|P1|ONE_YEAST,7,12,K,K,P,1,1,true,fully-tryptic",
		"HHH,NA":                   "ENSP2.7,8,10,K,H,,0,1,true,fully-tryptic",
		"GLS,P1-1":                 "sp|P1|ONE_YEAST,3,5,A,S,K,0,1,false,non-tryptic",
		"DEKP,REV__P1":             "rev_sp|P1|ONE_YEAST,3,6,K,P,R,0,1,false,semi-tryptic",
	} {
		r := annotate(t, s, "peptide,protein\n"+row)
		if r.err != nil || lastCells(r.out, 10)[0] != want {
			t.Errorf("%s: got %s, %v", row, r.out, r.err)
		}
	}
}

func TestTheBestMatchIsChosen(t *testing.T) {
	const fasta = ">rev_A\nKGGDEKAWWK\n>A x GN=abc\nMAGGDEKAAGDSLEKRGDSLEKRGDSIEKGDSIEKA\n>B\nMKSGDEKGDEKAMWWKA\n>C\nMWWKA\n"
	for _, c := range []struct{ why, enzyme, row, want string }{
		{"both ends fit in a later protein", Trypsin, "GDEK,,", "B,8"},
		{"in named proteins only the leftmost matches compete", Trypsin, "GDEK,A;B,", "A,4"},
		{"a tie goes to the first of the group", Trypsin, "DEK,B;A,", "B,5"},
		{"another enzyme explains another match", "glu-c", "KGDE,,", "B,7"},
		{"a target comes before a decoy", Trypsin, "GGDEK,,", "A,3"},
		{"a gene means no decoy", Trypsin, "GGDEK,abc,", "A,3"},
		{"a lost methionine explains a start", Trypsin, "WWK,,", "C,2"},
		{"unless another row shows that it was kept", Trypsin, "WWK,,\nMWWK,C,", "B,14"},
		{"the spelling decides between equal ends", Trypsin, "GDSIEK,A,", "A,24"},
		{"the row's own start decides a tie", Trypsin, "GDSIEK,A,30", "A,30"},
		{"but no more than that", Trypsin, "GDSLEK,,10", "A,17"},
	} {
		s := trypsinIn(t, fasta)
		s.ILEqual, s.Enzyme = true, findEnzyme(t, c.enzyme)
		r := annotate(t, s, "peptide,protein,Start position\n"+c.row)
		if r.err != nil || !strings.HasPrefix(lastCells(r.out, 10)[0], c.want+",") {
			t.Errorf("%s: got %s, %v", c.why, r.out, r.err)
		}
	}
}

func TestShortPeptidesInLongRepeats(t *testing.T) {
	const repeat = 50_000
	s := trypsinIn(t, ">long\nM"+strings.Repeat("A", repeat)+"G\n>short\nMKAAAAAAAA\n")
	input := "peptide,protein\n"
	var want []string
	for row := range 3000 {
		length := 1 + row%8
		input += fmt.Sprintf("%s,%s\n", strings.Repeat("A", length), []string{"long", "short", ""}[row%3])
		inLong, inShort := repeat+1-length, 9-length
		want = append(want, fmt.Sprint([]int{inLong, inShort, inLong + inShort}[row%3]))
	}
	r := annotate(t, s, input)
	isCount := func(cells, count string) bool { return strings.HasPrefix(cells, count+",false,") }
	if r.err != nil || !slices.EqualFunc(lastCells(r.out, 3), want, isCount) {
		t.Errorf("got %.500s, %v", r.out, r.err)
	}
}

func TestRowsWithoutATypeAreCountedByTheirGap(t *testing.T) {
	r := annotate(t, trypsinIn(t, proteins), "peptide,protein\nHHH,ENSP2\nAGISK,P1\nHHH,P1\n\nHHH,P1-2\nCCC,\n")
	got := r.summary
	if r.err != nil || got.Rows != 5 || got.Types["fully-tryptic"] != 1 ||
		got.Untyped != [Gaps]int64{NotFound: 2, Elsewhere: 1, UnknownProtein: 1} ||
		got.FirstLine != [Gaps]int{NotFound: 3, Elsewhere: 4, UnknownProtein: 6} {
		t.Errorf("got %+v, %v", got, r.err)
	}
}

func TestAWiderSearch(t *testing.T) {
	s := trypsinIn(t, proteins)
	s.ILEqual, s.AnyProtein, s.AllMatches = true, true, true
	r := annotate(t, s, "peptide,protein\nAGISK,ENSP2\n")
	if r.err != nil || lastCells(r.out, 4)[0] != "2,false,sp|P1|ONE_YEAST:2;ENSP2.7:3,fully-tryptic" {
		t.Errorf("got %s, %v", r.out, r.err)
	}
}

func TestARepeatedRecordIsOneProtein(t *testing.T) {
	r := annotate(t, trypsinIn(t, ">P1\nMKGGK\n>P1\nMKGGK\n"), "peptide,note\nGGK,\n")
	if r.err != nil || lastCells(r.out, 3)[0] != "1,true,fully-tryptic" || len(r.warnings) != 1 {
		t.Errorf("got %s, %q, %v", r.out, r.warnings, r.err)
	}
}

func TestALaterRowShowsThatAProteinKeptItsMethionine(t *testing.T) {
	const input = "protein_id,start,aa_before,last_aa,aa_after\nkept,2,M,K,A\nlost,2,M,K,A\nkept,1,,K,A\ndecoy,,,K,\n"
	r := annotate(t, Settings{Enzyme: findEnzyme(t, Trypsin)}, input)
	want := []string{"semi-tryptic", "fully-tryptic", "fully-tryptic", ""}
	if r.err != nil || !slices.Equal(lastCells(r.out, 1), want) || r.summary.Untyped[NoFlanks] != 1 || r.warnings != nil {
		t.Errorf("got %s, %q, %v", r.out, r.warnings, r.err)
	}
}

// Asp-N cuts before D, so the expected type needs nothing but two comparisons.
func TestFlanksAndSearchAgreeWithTheEnzymesRule(t *testing.T) {
	const protein = "GADKDDRPAKDGGRDA"
	search := trypsinIn(t, ">P1\n"+protein)
	search.Enzyme = findEnzyme(t, "asp-n")
	testkit.Check(t, "50", func(rt *rapid.T) {
		from := rapid.IntRange(0, len(protein)-3).Draw(rt, "from") // any three residues occur only once
		to := rapid.IntRange(from+3, len(protein)).Draw(rt, "to")
		cutEnds := 0
		for _, bond := range []int{from, to} {
			if bond == 0 || bond == len(protein) || protein[bond] == 'D' {
				cutEnds++
			}
		}
		want := []string{"non-tryptic", "semi-tryptic", "fully-tryptic"}[cutEnds]
		flanked := "-" + strings.ToLower(protein) + "-"
		input := fmt.Sprintf("peptide,aa_before,aa_after\n%s,%c,%c\n", protein[from:to], flanked[from], flanked[to+1])
		for _, s := range []Settings{search, {Enzyme: search.Enzyme}} {
			if r := annotate(t, s, input); r.err != nil || lastCells(r.out, 1)[0] != want {
				rt.Fatalf("got %s, %v; want %s", r.out, r.err, want)
			}
		}
	})
}

func TestOutputFormats(t *testing.T) {
	const mzTab = "MTD\tmode\tSummary\nPSH\tsequence\tpre\tpost\nPSM\tGGK\tK\tA\nCOM\ta note\nPSM\tGGK\tnull\tnull\n"
	for _, c := range []struct {
		name, input string
		separator   byte
		want        string
	}{
		{"rows stay as they are", "peptide;pre;post\n\"GGK\"; K;A\n", 0, "peptide;pre;post;pep_type\n\"GGK\"; K;A;fully-tryptic\n"},
		{"an old column is replaced", "pep_type,peptide,pre,post\nold,GGK,K,A\n", 0, "pep_type,peptide,pre,post\nfully-tryptic,GGK,K,A\n"},
		{
			"formulas become text in CSV", "peptide\tpre\tpost\ta\tb\tc\nGGK\t-\tA\t=1+1\t-1.5\tx,y\n", ',',
			"peptide,pre,post,a,b,c,pep_type\nGGK,-,A,'=1+1,-1.5,\"x,y\",fully-tryptic\n",
		},
		{
			"mzTab stays mzTab", mzTab, 0,
			"MTD\tmode\tSummary\nPSH\tsequence\tpre\tpost\topt_global_pep_type\n" +
				"PSM\tGGK\tK\tA\tfully-tryptic\nCOM\ta note\nPSM\tGGK\tnull\tnull\tnull\n",
		},
		{"mzTab as a table", mzTab, ',', "PSH,sequence,pre,post,pep_type\nPSM,GGK,K,A,fully-tryptic\nPSM,GGK,null,null,\n"},
	} {
		r := annotate(t, Settings{Enzyme: findEnzyme(t, Trypsin), Separator: c.separator}, c.input)
		if r.out != c.want || r.err != nil {
			t.Errorf("%s: got %q, %v", c.name, r.out, r.err)
		}
	}
}

func TestMissingColumnsCanBeToldApart(t *testing.T) {
	flanks := Settings{Enzyme: findEnzyme(t, Trypsin)}
	for _, c := range []struct {
		s     Settings
		input string
		want  error
	}{
		{flanks, "a,b\n1,2\n", table.ErrNoHeader},
		{flanks, "peptide,aa_before\nGGK,K\n", ErrNoFlanks},
		{flanks, "aa_before,aa_after\nK,A\n", ErrNoLastResidue},
		{trypsinIn(t, proteins), "protein\nP1\n", ErrNoPeptides},
	} {
		if r := annotate(t, c.s, c.input); !errors.Is(r.err, c.want) {
			t.Errorf("%q: got %v, want %v", c.input, r.err, c.want)
		}
	}
}

func TestABadLastRowLeavesNoOutput(t *testing.T) {
	// The good rows are more than the writer's buffer holds.
	good := "peptide,aa_before,aa_after,start\n" + strings.Repeat("GGK,K,A,3\n", 15_000)
	for row, want := range map[string]string{
		"GGK,AK,A,3": `t:15002: column aa_before: "AK" is not one residue`,
		"GGK,K,A,0":  `t:15002: column start: "0" is not a position counted from 1`,
		",K,A,3":     "t:15002: column peptide has no peptide",
	} {
		r := annotate(t, Settings{Enzyme: findEnzyme(t, Trypsin)}, good+row)
		if r.err == nil || r.err.Error() != want || r.out != "" {
			t.Errorf("%s: got %d bytes, %v", row, len(r.out), r.err)
		}
	}
}

func TestValidate(t *testing.T) {
	for want, s := range map[string]Settings{
		"no enzyme":      {},
		"tab or a comma": {Enzyme: findEnzyme(t, Trypsin), Separator: '"'},
	} {
		if err := s.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
