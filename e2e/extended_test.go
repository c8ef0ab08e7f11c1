//go:build unix

package e2e

import (
	"debug/elf"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// needsPython skips a test, except in CI, unless the system's Python has what the SDK needs.
func (u *user) needsPython() {
	if u.command("/usr/bin/python3", "-c", "import grpc, google.protobuf").Run() == nil {
		return
	}
	if os.Getenv("CI") != "" {
		u.Fatal("CI must have Python's grpcio and protobuf")
	}
	u.Skip("skipped: it needs grpcio and protobuf for /usr/bin/python3")
}

// withModel runs a test with the plugin "model" in each language. plugin is the flag that loads it.
func withModel(t *testing.T, test func(u *user, plugin string)) {
	t.Helper()
	t.Parallel()
	t.Run("go", func(t *testing.T) {
		t.Parallel()
		u := newUser(t)
		path, err := exec.LookPath("model")
		u.must(err)
		test(u, " --plugin "+path)
	})
	t.Run("python", func(t *testing.T) {
		testkit.Slow(t)
		t.Parallel()
		u := newUser(t)
		u.needsPython()
		u.write("pepfleet_sdk.py", testkit.Read(t, filepath.Join(testkit.Root(t), "sdk", "python", "pepfleet_sdk.py")))
		u.write("model.py", testkit.Read(t, filepath.Join("testdata", "python", "model.py")))
		test(u, " --plugin model.py")
	})
}

// prints requires the output of a command, in which spaces stand for the ends of lines.
func (u *user) prints(line, want string) {
	u.Helper()
	if got := strings.Join(strings.Fields(u.output(line)), " "); got != want {
		u.Errorf("%s\n got %s\nwant %s", line, got, want)
	}
}

func (u *user) warns(line string, warnings ...string) {
	u.Helper()
	out, err := u.command("pepfleet", strings.Fields(line)...).CombinedOutput()
	for _, warning := range warnings {
		if err != nil || strings.Count(string(out), warning) != 1 {
			u.Errorf("%s: %v, and %q is not there once:\n%s", line, err, warning, out)
		}
	}
}

func TestAnEnzymeSeesTheProtein(t *testing.T) {
	testkit.Slow(t)
	withModel(t, func(u *user, plugin string) {
		model := plugin + " -e model"
		u.prints("digest -s AKGRDE -m 2 -f csv --columns peptidoform,probability"+model, "peptidoform,probability "+
			"AK-[Amidated],0.9 AKGR,0.05 AKGRDE,0.05 GR,0.45 GRDE,0.45 [Acetyl]-DE,0.5")
		// Only the plugin's own cuts leave scars. A bond that both enzymes cut is cut if either does.
		u.prints("digest -s AKDGRE -e model+asp-n --site-probability 1,0.5 --min-probability 0.475 -f csv "+
			"--columns peptidoform,probability"+plugin, "peptidoform,probability AK-[Amidated],0.95 DGR,0.475 [Acetyl]-E,0.5")
		// AK weighs 217.14 without its scar.
		u.prints("digest -s AKGGGG --max-mass 216.5 -f csv --columns mass"+model, "mass 216.15863")

		u.write("in.fasta", ">sp|P1|ONE The first\nMAKGG*STKAA\n>two resistant\nCCKCC\n")
		u.write("known.csv", "protein,position,modification\nP1,8,Phospho\nP1,n-term,Acetyl\nP1,c-term,Amidated\n")
		u.warns("digest in.fasta --known-mods known.csv --plugin-option model.fault=tell"+model,
			"plugin model@1: sp|P1|ONE|P1|The first|0|Acetyl@0=42.01\n",
			"The first|6|Phospho@2=79.97 Amidated@6=-0.98\n", "two|two|resistant|0|")

		// Every command tells the enzyme of the description.
		u.pepfleet("index build in.fasta -o db" + model)
		u.prints("index export db --filter proteins=two --columns sequence", "sequence CCKCC")
		u.pepfleet("compare in.fasta -o compared" + model)
		if got := u.table("compared/summary.tsv")[0]["peptides"]; got != "5" {
			u.Errorf("compare counts %s peptides", got)
		}
		u.write("found.csv", "peptide\nCCK\nMAK\n")
		u.pepfleet("annotate found.csv --fasta in.fasta -o typed.csv" + model)
		if rows := u.table("typed.csv"); rows[0]["pep_type"] != "semi-tryptic" || rows[1]["pep_type"] != "fully-tryptic" {
			u.Errorf("annotate gives %v", rows)
		}
		u.refuses("annotate found.csv"+model, "it needs --fasta")
	})
}

func TestAModelScoresWhereverPeptidesComeOut(t *testing.T) {
	testkit.Slow(t)
	withModel(t, func(u *user, plugin string) {
		score := plugin + " --score model"
		u.write("in.fasta", ">p\nAKMGRXK*AKMGR\n>q\nAKMGRXK\n")
		u.prints("digest in.fasta --variable-mod Oxidation@M --score-charge 3 --filter protein=q -f csv --columns start"+score,
			"start,seen,third 1,.AK.MG/3,0.667 3,AK.MGR.XK/3,1 3,AK.M[Oxidation]GR.XK/3,1 6,GR.XK./3,")
		u.prints("digest in.fasta --variable-mod Oxidation@M --filter seen~Oxidation --count"+score, "3")
		u.prints("digest in.fasta --filter third!=1 -f jsonl --columns seen"+score, strings.Repeat(` {"seen":".AK.MG/2"}`, 3)[1:])
		u.warns("digest in.fasta -o scored.parquet"+score, "warning: plugin model@1: X has no weight")
		u.pepfleet("annotate scored.parquet --fasta in.fasta --filter seen~^AK.*XK --filter protein=q --filter third>=1 -o typed.csv")
		if rows := u.table("typed.csv"); len(rows) != 1 || rows[0]["seen"] != "AK.MGR.XK/2" {
			u.Errorf("Parquet has %v", rows)
		}

		u.prints("mass PEM[Oxidation]K/3 GK GK --filter third>1 -f csv --columns sequence"+score,
			"sequence,seen,third PEMK,.PEM[Oxidation]K./3,1.333")
		u.prints("mass PEMK GK --fragments b,y --filter third<1 --filter ion=y --count"+score, "1")
		u.refuses("mass PEBK GK"+score, "PEBK: residue 3, B, has no mass")
		u.warns("mass GK"+score, "wants flanking residues")

		u.pepfleet("index build in.fasta --fixed-mod Oxidation@M -o db")
		u.prints("index export db --filter third>0.9 -f csv --columns n_proteins"+score, "n_proteins,seen,third 2,.M[Oxidation]GR./2,1")

		u.write("found.csv", "peptide,charge,q\nM[Oxidation]GR,3,0.001\nAK,2,0.5\nWWW,,0.001\nAK,1,0.001\n")
		u.pepfleet("annotate found.csv --fasta in.fasta --filter q<0.01 --filter third>0.9 -o typed.csv" + score)
		if rows := u.table("typed.csv"); len(rows) != 2 || rows[0]["seen"] != "AK.M[Oxidation]GR.XK/3" || rows[1]["seen"] != ".WWW./2" {
			u.Errorf("annotate gives %v", rows)
		}
		u.refuses("annotate found.csv --fasta in.fasta --filter peptide>1", "found.csv:2")
	})
}

func TestAComparisonCountsWhatADigestKeeps(t *testing.T) {
	withModel(t, func(u *user, plugin string) {
		u.simulate("in.fasta", slices.Repeat([]int{200}, 100)...)
		filters := " in.fasta -e trypsin -m 1 --score model --filter third>2.5 --filter mass<2500 --filter sequence!~W" + plugin
		u.pepfleet("compare -o compared" + filters)
		u.pepfleet("digest -o kept.tsv" + filters)
		distinct := map[string]bool{}
		for _, row := range u.table("kept.tsv") {
			distinct[row["sequence"]] = true
		}
		if got := u.table("compared/summary.tsv")[0]["peptides"]; got != fmt.Sprint(len(distinct)) || len(distinct) < 500 {
			u.Errorf("compare counts %s peptides, and digest lists %d", got, len(distinct))
		}
	})
}

func TestNonsenseFailsTheJobWithThePluginsName(t *testing.T) {
	testkit.Slow(t)
	withModel(t, func(u *user, plugin string) {
		const cut, score = "digest -s AKGRDE -e model", "digest -s AKGRDE --score model"
		for _, tc := range []struct{ job, fault, want string }{
			{cut, "probability", "a site's probability is 2"},
			{cut, "scar", "is not among its"},
			{cut, "load", "the weights are missing"},
			{score, "short", "the count is wrong"},
			{score, "text", "stands where a number is due"},
			{"mass AK --score model", "fail", "the licence has run out"},
		} {
			code := u.refuses(tc.job+" -o out --plugin-option model.fault="+tc.fault+plugin, "plugin model@1", tc.want)
			if _, err := os.Stat(u.abs("out")); err == nil || code != 1 {
				u.Errorf("%s: exit %d, and the output: %v", tc.fault, code, err)
			}
		}
	})
}

func TestNoiseIsRoundedAwayOrTolerated(t *testing.T) {
	testkit.Slow(t)
	withModel(t, func(u *user, plugin string) {
		check := "plugins check" + strings.TrimPrefix(plugin, " --plugin") + " --plugin-option model.noise="
		if out := u.output(check + "1e-6"); strings.Count(out, "\nok ") != 9 {
			u.Error(out)
		}
		u.refuses(check+"0.01", "FAILED peptide scorer is deterministic")
		u.pepfleet(check + "0.01 --tolerance 0.02")
		u.prints("mass AK --columns third --score model --plugin-option model.noise=1e-6"+plugin, "third 0.667")
	})
}

func TestAMatchScorerSeesThePeptideOnAFleet(t *testing.T) {
	testkit.Slow(t)
	withModel(t, func(u *user, plugin string) {
		exampleRuns().Save(u.T, u.dir)
		_, url := u.serve("127.0.0.1:0")
		u.background("worker --nats "+url+plugin, "worker ready")
		u.pepfleet(transfer + " --merged transfer --score model -o out --nats " + url + plugin)
		transferred := map[bool]int{}
		for _, row := range u.table("out/matched.csv") {
			if row["status"] == "transferred" {
				transferred[strings.HasSuffix(row["peptide.seq"], "K")]++
			}
		}
		if transferred[true] < 50 || transferred[false] > 0 {
			u.Errorf("by whether they end in K, the transfers are %v", transferred)
		}
		u.warns("digest -s AXK --score model --nats "+url+plugin, "X has no weight")
	})
}

func TestThePythonSDKHasTheMessagesOfTheProto(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.needsPython()
	const list = `import pepfleet_sdk
for name, made in pepfleet_sdk._classes.items():
    for f in made.DESCRIPTOR.fields:
        print(name, f.name, f.number, f.type, f.label, f.message_type.name if f.message_type else "-")`
	u.env = []string{"PYTHONPATH=" + filepath.Join(testkit.Root(t), "sdk", "python")}
	got := u.run("/usr/bin/python3", "-B", "-c", list)
	messages := pluginv1.File_plugin_proto.Messages()
	for i := range messages.Len() {
		fields := messages.Get(i).Fields()
		for j := range fields.Len() {
			f, typeName := fields.Get(j), "-"
			if f.Message() != nil {
				typeName = string(f.Message().Name())
			}
			want := fmt.Sprintf("%s %s %d %d %d %s\n", messages.Get(i).Name(), f.Name(), f.Number(), f.Kind(), f.Cardinality(), typeName)
			if !strings.Contains(got, want) {
				t.Errorf("the SDK lacks the field %s", want)
			}
		}
	}
}

// usesOfNewPlugins has, for each kind, a command that uses the plugin "fresh", and what that prints.
var usesOfNewPlugins = map[string][2]string{
	"enzyme":         {"digest -s AKPGRDKA -e fresh --columns sequence", "sequence AKPGR DK A"},
	"protein-enzyme": {"digest -s AKPGRDKA -e fresh --columns probability", "probability 0.5 0.45 0.9"},
	"scorer":         {"mass AVGK --score fresh --columns sequence", "sequence hydrophobic character AVGK 0.5 hydrophobic"},
	"match-scorer":   {transfer + " --score fresh -o out", ""},
}

func TestNewPluginsOfEachKindWork(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for kind, use := range usesOfNewPlugins {
		for _, language := range []string{"go", "python"} {
			t.Run(kind+" in "+language, func(t *testing.T) {
				t.Parallel()
				u := newUser(t)
				u.env = goEnvironment(t)
				exampleRuns().Save(t, u.dir)
				u.pepfleet("plugins new fresh --kind " + kind + " --lang " + language)
				program := "fresh/fresh"
				if language == "go" {
					u.run("go", "build", "-C", "fresh")
					u.requireStatic(program)
				} else {
					u.needsPython()
					program += ".py"
					u.lintPython("fresh", "fresh.py")
				}
				u.pepfleet("plugins check " + program)
				u.prints(use[0]+" --plugin "+program, use[1])
			})
		}
	}
}

// requireStatic fails if a program for Linux names a loader, which an image without a C library lacks.
func (u *user) requireStatic(program string) {
	if runtime.GOOS != "linux" {
		return
	}
	file, err := elf.NewFile(strings.NewReader(u.contents(program)))
	u.must(err)
	if file.Section(".interp") != nil {
		u.Errorf("%s is not static", program)
	}
}

// lintPython runs those of the linters that are installed.
func (u *user) lintPython(dir, file string) {
	for _, linter := range []string{"flake8", "mypy --strict --ignore-missing-imports --no-warn-unused-ignores"} {
		if _, err := exec.LookPath(strings.Fields(linter)[0]); err == nil {
			u.run("sh", "-c", "cd "+dir+" && "+linter+" "+file)
		}
	}
}
