//go:build unix

package e2e

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"
)

func TestModifiedDigests(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("in.fasta", ">sp|P1|A\nMSKTR\n>other\nMSK\n")
	u.write("known.tsv", "protein\tposition\tmodification\r\nP1\t2\t(*)Phospho\r\nother\tc-term\tAmidated\r\n")
	for flags, want := range (record{
		"-s MAKMR --variable-mod Acetyl@protein-n-term --clip-met":            "MAK [Acetyl]-MAK AK [Acetyl]-AK MR",
		"-s AKGK*CK --fixed-mod Amidated@protein-c-term":                      "AK GK-[Amidated] CK-[Amidated]",
		"-s AMGM -e cnbr --fixed-mod Met->Hsl@cut-c-term:M":                   "AM-[Met->Hsl] GM",
		"-s SSK --variable-mod Phospho@S --max-mods 1":                        "SSK S[Phospho]SK SS[Phospho]K",
		"-s SSK --variable-mod Phospho@S --by-counts":                         "SSK S[Phospho]SK S[Phospho]S[Phospho]K",
		"-s SSK --variable-mod Phospho@S --min-mass 390 --max-mass 410":       "S[Phospho]SK SS[Phospho]K",
		"-s QQK --fixed-mod Gln->pyro-Glu@n-term:Q --max-mass 390":            "[Gln->pyro-Glu]-QQK",
		"-s SSK --fixed-mod Dehydrated@S --max-mass 290":                      "S[Dehydrated]S[Dehydrated]K",
		"-s AsKkR --residue s=166.998359 --residue k=136.109 --label 15N":     "<15N>AX[+166.998359]K <15N>X[+136.109]R",
		"in.fasta --known-mods known.tsv":                                     "MSK MS[Phospho]K TR MSK-[Amidated]",
		"-s MKMX --variable-mod Oxidation@M --min-mass 1":                     "MK M[Oxidation]K",
		"-s AKMR --variable-mod Oxidation@M -e faulty --plugin " + u.faulty(): "AK MR M[Oxidation]R",
	}) {
		got := strings.Fields(u.output("digest --columns peptidoform " + flags))[1:]
		if count := u.output("digest --count " + flags); strings.Join(got, " ") != want || count != fmt.Sprintln(len(got)) {
			t.Errorf("%s: got %s, and a count of %s", flags, got, count)
		}
	}
	for _, tc := range []struct{ flags, want string }{
		{
			"-s AKPRG --specificity semi --min-length 2 --columns sequence,pep_type -f csv",
			"sequence,pep_type\nAK,fully-tryptic\nAKP,semi-tryptic\nAKPR,fully-tryptic\nKPR,semi-tryptic\nPR,fully-tryptic\n",
		},
		{
			"-s GKEA -e glu-c --specificity n-term --columns pep_type",
			"pep_type\nsemi-tryptic\nsemi-tryptic\nfully-tryptic\nfully-tryptic\n",
		},
		{
			"-s GKX --columns formula,mz2,pmf -f jsonl",
			`{"formula":"C8H17N3O3","mz2":102.57077,"pmf":null}` + "\n" + `{"formula":null,"mz2":null,"pmf":null}` + "\n",
		},
		{
			"-s MC --fixed-mod Oxidation@M --fixed-mod Carbamidomethyl@C --columns pmf,modif -f csv",
			"pmf,modif\n\"1x(Carbamidomethyl), 1x(Oxidation)\",:Oxidation:Carbamidomethyl:\n",
		},
		{
			"-s MK --fixed-mod Oxidation@M -f fasta",
			">input|1-2 peptidoform=M[Oxidation]K\nMK\n",
		},
		{
			"-s " + strings.Repeat("S", 2000) + " --variable-mod Phospho@S --count",
			fmt.Sprintln(1 + 2000 + 2000*1999/2 + 2000*1999*1998/6),
		},
		{
			"-s AKMR --variable-mod Oxidation@M --columns peptidoform --score faulty --filter neighbours>50000 --plugin " + u.faulty(),
			"peptidoform\tneighbours\nMR\t75045\nM[Oxidation]R\t75045\n",
		},
	} {
		if got := u.output("digest " + tc.flags); got != tc.want {
			t.Errorf("%.200s: got\n%s", tc.flags, got)
		}
	}
}

func TestBadModificationsAreExplained(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	for _, tc := range []struct{ known, flags, want string }{
		{"input 2 Phospho\ninput 0 Phospho\n", "", "known:3: 0 is not a position"},
		{"input 2 Phosph\n", "", "known:2: unknown modification"},
		{" 2 Phospho\n", "", "known:2: the row names no protein"},
		{"input 9 Phospho\n", "", "position 9, but there are only 3 residues"},
		{"absent 2 Phospho\n", "", "not in the input: absent"},
		{"\n", "", "known lists no modifications"},
		{"input 2 Phospho\n", "--fixed-mod Acetyl@S", "Phospho and Acetyl conflict"},
		{"input 2 Phospho\n", "--fixed-mod Amidated@c-term -e insilicospectro:Trypsin_O18modif", "conflict"},
	} {
		u.write("known", "protein,position,modification\n"+strings.ReplaceAll(tc.known, " ", ","))
		u.refuses("digest -s ASK -o out --known-mods known "+tc.flags, tc.want)
		u.mustLeaveOnly("known")
	}
}

// Limits on mass must choose the same forms as a filter of the whole digest, on any fleet.
func TestMassLimitsApplyToEachForm(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.simulate("in.fasta", slices.Repeat([]int{300}, 100)...)
	_, url := u.serve("127.0.0.1:0")
	u.worker(url)
	const job = "digest in.fasta -m 2 --max-mods 2 --fixed-mod Carbamidomethyl@C " +
		"--variable-mod Dehydrated@ST --define-mod Own=-40.5 --variable-mod Own@n-term,W "
	const limits = "--min-mass 900 --max-mass 1300 "
	u.pepfleet(job + "-o all.csv")
	u.pepfleet(job + limits + "-o some.csv --nats " + url)
	want := slices.DeleteFunc(u.table("all.csv"), func(row record) bool {
		mass, _ := strconv.ParseFloat(row["mass"], 64)
		return mass < 900 || mass > 1300
	})
	// TSV has a writer of its own.
	tsv, csv := u.output(job+limits), u.output(job+limits+"-f csv")
	if strings.ReplaceAll(tsv, "\t", ",") != csv {
		t.Error("TSV and CSV differ")
	}
	u.compare("limited", u.table("some.csv"), want, nil)
	if got := u.output(job + limits + "--count"); len(want) < 1000 || got != fmt.Sprintln(len(want)) {
		t.Errorf("counted %s of %d", got, len(want))
	}
}
