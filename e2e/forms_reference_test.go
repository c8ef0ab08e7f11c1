//go:build unix

package e2e

import (
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// weighedRow is a row's text, which must be equal, and its masses, which must be close.
type weighedRow struct {
	text   string
	masses []string
}

func (u *user) compareWeighed(what, output string, want []weighedRow, tolerance, offset float64) {
	u.Helper()
	var got []weighedRow
	for line := range strings.Lines(output[strings.Index(output, "\n")+1:]) {
		fields := strings.Split(strings.TrimSuffix(line, "\n"), "\t")
		n := len(fields) - len(want[0].masses)
		got = append(got, weighedRow{strings.Join(fields[:n], " "), fields[n:]})
	}
	byText := func(a, b weighedRow) int { return cmp.Compare(a.text, b.text) }
	slices.SortFunc(got, byText)
	slices.SortFunc(want, byText)
	if len(got) != len(want) {
		u.Errorf("%s: %d rows, want %d", what, len(got), len(want))
	}
	for i := range min(len(got), len(want)) {
		if got[i].text != want[i].text || !slices.EqualFunc(got[i].masses, want[i].masses, func(a, b string) bool {
			x, _ := strconv.ParseFloat(a, 64)
			y, _ := strconv.ParseFloat(b, 64)
			return math.Abs(x+offset-y) <= tolerance
		}) {
			u.Errorf("%s: got %v, want %v", what, got[i], want[i])
			return
		}
	}
}

func TestDigestsOfOrgMassSpecR(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u, dir := newUser(t), testkit.Shared(t, "reference/orgmassspecr")
	want := map[string][]weighedRow{}
	for _, r := range testkit.Table(t, filepath.Join(dir, "digest.tsv.gz")) {
		text := strings.Join([]string{r["peptide"], r["start"], r["stop"], r["mc"]}, " ")
		want[r["case"]] = append(want[r["case"]], weighedRow{text, []string{r["mz1"], r["mz2"], r["mz3"]}})
	}
	for _, c := range testkit.Table(t, filepath.Join(dir, "digest_cases.tsv")) {
		if c["status"] == "error" && !strings.Contains(c["message"], "missed cleavages") {
			continue
		}
		u.write("list", c["protein"])
		args := []string{"digest", filepath.Join(dir, "proteins.fasta"),
			"--proteins=list", "-e", "orgmassspecr:" + c["enzyme"], "-m", c["missed"], "--columns=sequence,start,end,missed,mz1,mz2,mz3"}
		if c["iaa"] == "true" {
			args = append(args, "--fixed-mod=Carbamidomethyl@C")
		}
		if c["n15"] == "true" {
			args = append(args, "--label=15N")
		}
		for _, residue := range listOf(c["custom"]) {
			args = append(args, "--residue", residue)
		}
		// The original refuses a limit on missed cleavages that is never reached.
		got := u.run("pepfleet", args...)
		if c["status"] != "error" {
			u.compareWeighed(c["case"], got, want[c["case"]], 0.00051, 0)
		} else if strings.Count(got, "\n") < 2 {
			t.Errorf("%s: no peptides", c["case"])
		}
	}
}

func listOf(text string) []string {
	return strings.FieldsFunc(text, func(c rune) bool { return c == ',' })
}

const proton = 1.00728

// inSilicoSpectroArgs spells out that library's defaults.
func inSilicoSpectroArgs(c record) []string {
	bound := func(text string) string {
		mass, _ := strconv.ParseFloat(text, 64)
		if c["addProton"] == "1" {
			mass = max(0, mass-proton)
		}
		return strconv.FormatFloat(mass, 'f', -1, 64)
	}
	args := []string{
		"digest", "-s", c["protein"], "--mass", c["mass_type"], "-e", "insilicospectro:" + cmp.Or(c["enzyme"], "Trypsin"),
		"--min-mass", bound(cmp.Or(c["minMass"], "500")),
		"--max-mods=999", "--modif", c["modif"], "--clip-met=" + cmp.Or(c["methionine"], "0"),
	}
	if c["mode"] == "full" {
		args = append(args, "-m", cmp.Or(c["nmc"], "0"), "--max-mass", bound(cmp.Or(c["maxMass"], "0")))
	} else {
		args = append(args, "-m", "999", "--max-mass", bound(cmp.Or(c["maxMass"], "3500")),
			"--specificity", record{"half": "semi", "none": "none"}[c["mode"]],
			"--min-length", cmp.Or(c["minLen"], "3"), "--max-length", cmp.Or(c["maxLen"], "40"))
	}
	for _, kind := range []string{"fixed", "variable"} {
		for _, name := range listOf(c[kind]) {
			args = append(args, "--"+kind+"-mod", name)
		}
	}
	if c["pmf"] == "1" {
		return append(args, "--by-counts", "--columns=sequence,start,end,pmf,mass")
	}
	return append(args, "--columns=sequence,start,end,modif,mass")
}

func TestDigestsOfInSilicoSpectro(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u, dir := newUser(t), testkit.Shared(t, "reference/insilicospectro")
	want := map[string][]weighedRow{}
	for _, r := range testkit.Table(t, filepath.Join(dir, "digest.tsv")) {
		start, _ := strconv.Atoi(r["start"])
		end, _ := strconv.Atoi(r["end"])
		text := strings.Join([]string{r["peptide"], strconv.Itoa(start + 1), strconv.Itoa(end + 1), r["modif"]}, " ")
		want[r["case"]] = append(want[r["case"]], weighedRow{text, []string{r["mass"]}})
	}
	for _, c := range testkit.Table(t, filepath.Join(dir, "digest_cases.tsv")) {
		switch args := inSilicoSpectroArgs(c); {
		case c["status"] == "error" && c["modif"] != "":
			u.fails(u.command("pepfleet", args...), "colons")
		case c["status"] == "ok" && c["defect"] == "":
			tolerance := map[string]float64{"mono": 0.0005, "average": 0.05}[c["mass_type"]]
			u.compareWeighed(c["case"], u.run("pepfleet", args...),
				want[c["case"]], tolerance, map[string]float64{"1": proton}[c["addProton"]])
		}
	}
}
