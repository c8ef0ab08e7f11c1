package searchdb

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

type result struct {
	Summary
	headers, sequences      []string
	pairs, findings, warned string
}

func settings(t *testing.T, enzymeName string, decoys Method) Settings {
	t.Helper()
	entry, err := enzyme.NewRegistry(nil).Find(enzymeName)
	if err != nil {
		t.Fatal(err)
	}
	return Settings{Decoys: decoys, DecoyPrefix: "rev_", Enzyme: entry.Enzyme, MinLength: 7, Seed: 1}
}

func run(t *testing.T, s Settings, files ...string) (r result) {
	t.Helper()
	var sources []proteome.Source
	for i, content := range files {
		sources = append(sources, proteome.Stream(fmt.Sprint("file", i+1), strings.NewReader(content)))
	}
	var proteins, pairs, findings strings.Builder
	warn := func(message string) { r.warned += message + "\n" }
	var err error
	r.Summary, err = Run(t.Context(), plugin.Cutters(nil), s, sources, Outputs{&proteins, &pairs, &findings, warn})
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range strings.Split("\n"+proteins.String(), "\n>")[1:] {
		header, lines, _ := strings.Cut(record, "\n")
		r.headers = append(r.headers, header)
		r.sequences = append(r.sequences, strings.ReplaceAll(lines, "\n", ""))
	}
	r.pairs, r.findings = pairs.String(), findings.String()
	return r
}

func TestDecoysByHand(t *testing.T) {
	for _, c := range []struct {
		enzyme       string
		method       Method
		target, want string
	}{
		{"trypsin", Reverse, "MAGK*", "KGAM*"},
		{"trypsin", PseudoReverse, "MAGSTKPDEFRLVNPK", "MFEDTKPSGARLPNVK"},
		{"trypsin", PseudoReverse, "MAGS*TVWY*", "MGAS*TWVY*"},
		{"trypsin/p", PseudoReverse, "MAGKPSTV", "MGAKPTSV"},
		{"asp-n", PseudoReverse, "MAGKDSTVW", "MGAKDVTSW"},
		{"trypsin", Shuffle, "", ""},
	} {
		r := run(t, settings(t, c.enzyme, c.method), ">sp|P1|A some words\n"+c.target+"\n")
		if !slices.Equal(r.sequences, []string{c.target, c.want}) || r.headers[1] != "rev_sp|P1|A some words" {
			t.Errorf("%+v: got %q %q", c, r.headers, r.sequences)
		}
	}
}

// tryptic cuts after K and R, but not before P.
func tryptic(seq string) (pieces []string) {
	start := 0
	for i := range seq {
		if i == len(seq)-1 || (seq[i] == 'K' || seq[i] == 'R') && seq[i+1] != 'P' {
			pieces = append(pieces, seq[start:i+1])
			start = i + 1
		}
	}
	return pieces
}

func distinctPeptides(sequences []string, minLength int) map[string]bool {
	peptides := map[string]bool{}
	for _, seq := range sequences {
		for _, piece := range tryptic(seq) {
			if len(piece) >= minLength {
				peptides[strings.ReplaceAll(piece, "I", "L")] = true
			}
		}
	}
	return peptides
}

func sorted(seq string) string { return string(slices.Sorted(slices.Values([]byte(seq)))) }

func TestDecoysKeepSitesAndMassesAndTheirCountIsRight(t *testing.T) {
	testkit.Check(t, "200", func(rt *rapid.T) {
		s := settings(t, "trypsin", rapid.SampledFrom([]Method{Reverse, PseudoReverse, Shuffle}).Draw(rt, "method"))
		s.MinLength = 4
		n, input := rapid.IntRange(1, 6).Draw(rt, "proteins"), ""
		for i := range n {
			input += fmt.Sprintf(">P%d\n%s\n", i, testkit.Letters(rt, "AAGILKRP", 1, 90))
		}
		r := run(t, s, input)
		targets, decoys := distinctPeptides(r.sequences[:n], 4), distinctPeptides(r.sequences[n:], 4)
		want := Added{Proteins: n, Peptides: len(decoys)}
		for peptide := range decoys {
			if targets[peptide] {
				want.EqualToTarget++
			}
		}
		if r.Decoys != want {
			rt.Fatalf("got %+v, want %+v", r.Decoys, want)
		}
		partners := map[string]string{}
		for i := 0; i < n && s.Decoys != Reverse; i++ {
			isPartner := func(target, decoy string) bool {
				earlier, known := partners[target]
				partners[target] = decoy
				return sorted(target) == sorted(decoy) && target[0] == decoy[0] && (!known || earlier == decoy)
			}
			if !slices.EqualFunc(tryptic(r.sequences[i]), tryptic(r.sequences[n+i]), isPartner) {
				rt.Fatalf("%s became %s", r.sequences[i], r.sequences[n+i])
			}
		}
	})
}

func TestNoProteinGetsASecondDecoy(t *testing.T) {
	for _, c := range []struct {
		files         []string
		want, warning string
	}{
		{[]string{">A\nMK\n>rev_A\nKM\n"}, "A rev_A", "already has 1 decoy"},
		{[]string{">A\nMK\n>rev_A\nKM\n>B\nGK\n"}, "A rev_A B rev_B", "for the 1 protein without"},
		{[]string{">sp|P1|A\nMK\n", ">DECOY_sp|P1|A\nKM\n"}, "sp|P1|A DECOY_sp|P1|A", "does not begin with rev_"},
		{[]string{">A\nMK\n>XXX_1\nKM\n", ">B\nGK\n"}, "A XXX_1 B rev_B", "already has"},
		{[]string{">A\nMK\n>CON_A\nMK\n>rev_CON_A\nKM\n"}, "A CON_A rev_CON_A rev_A", "already has"},
	} {
		r := run(t, settings(t, "trypsin", Reverse), c.files...)
		if got := strings.Join(r.headers, " "); got != c.want || !strings.Contains(r.warned, c.warning) {
			t.Errorf("%q: got %s, and %s", c.files, got, r.warned)
		}
	}
}

func TestFindingsAreListedAndKept(t *testing.T) {
	r := run(t, settings(t, "trypsin", NoDecoys), ">A\nMKG\n>B\nMXU*K*\n", ">A\nGG*\n>C\nmkg\n>D\n")
	const want = "file\tline\tprotein\tfinding\tdetail\n" +
		"file1\t3\tB\todd residues\thas *UX\n" +
		"file2\t1\tA\trepeated name\talso at file1:1\n" +
		"file2\t3\tC\trepeated sequence\tsame as A at file1:1\n" +
		"file2\t5\tD\tno sequence\tonly a header\n"
	if r.findings != want || len(r.headers) != 5 || !strings.Contains(r.warned, "repeated name in 1 protein, kept: A") {
		t.Errorf("got %+v", r)
	}
}

func TestEntrapmentIsPairedAndGetsDecoys(t *testing.T) {
	s := settings(t, "trypsin", Shuffle)
	s.Entrapment = true
	r := run(t, s, ">sp|P1|A_TEST Name GN=abc PE=1\nMAGSTDEFKAAAAAAAK\n")
	trapped := "sp|P1_p_target|A_TEST_p_target Name GN=abc_p_target PE=1"
	if len(r.headers) != 4 || r.headers[1] != trapped || r.headers[3] != "rev_"+trapped {
		t.Fatalf("got %q", r.headers)
	}
	// The alanines have no other order, and so no pair.
	want := "MAGSTDEFK\t" + r.sequences[1][:9] + "\tsp|P1|A_TEST\tsp|P1_p_target|A_TEST_p_target\t1\n"
	_, rows, _ := strings.Cut(r.pairs, "\n")
	if rows != want || r.Entrapment != (Added{1, 2, 1}) || len(distinctPeptides(r.sequences, 9)) != 4 {
		t.Errorf("got %+v", r)
	}
	again := []proteome.Source{proteome.Stream("again", strings.NewReader(">A_p_target\nMK\n"))}
	_, err := Run(t.Context(), plugin.Cutters(nil), s, again, Outputs{io.Discard, io.Discard, io.Discard, func(string) {}})
	if err == nil || !strings.Contains(err.Error(), "already has entrapment") {
		t.Errorf("got %v", err)
	}
}

func TestYeastHasTheKnownNumberOfDecoysThatAreTargets(t *testing.T) {
	r := run(t, settings(t, "trypsin", PseudoReverse), testkit.Read(t, testkit.Shared(t, "data/yeast.fasta.gz")))
	if want := (Added{Proteins: 6621, Peptides: 145_090, EqualToTarget: 302}); r.Decoys != want {
		t.Errorf("got %+v, want %+v", r.Decoys, want)
	}
}
