//go:build unix

package e2e

import (
	"crypto/sha256"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func (u *user) faulty() string {
	path, err := exec.LookPath("faulty")
	if err != nil {
		u.Fatal(err)
	}
	return path
}

func TestAPluginEnzymeWorksLikeABuiltInOne(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	plugin := " --plugin " + u.faulty()
	u.simulate("in.fasta", append(slices.Repeat([]int{300}, 1000), 20_000)...)
	u.simulate("huge.fasta", 5_000_000) // over gRPC's default limit
	u.write("stops.fasta", ">a\n*MAKG**GRPKX*\n")
	_, url := u.serve("127.0.0.1:0")
	u.worker(url)
	u.background("worker --nats "+url+plugin, "worker ready")
	for _, job := range []string{
		"digest huge.fasta --count -e ENZYME",
		"digest in.fasta stops.fasta -m 2 --clip-met -e ENZYME",
		"digest in.fasta stops.fasta -m 1,0 --specificity semi --max-length 15 -e ENZYME -e asp-n --mode concurrent --miscleavage 10",
	} {
		want := u.checksum(strings.Replace(job, "ENZYME", "trypsin", 1), nil)
		for _, fleet := range []string{"", " --nats " + url} {
			if u.checksum(strings.Replace(job, "ENZYME", "faulty", 1)+plugin+fleet, nil) != want {
				t.Errorf("%s%s: the rows differ", job, fleet)
			}
		}
	}
	list := u.output("enzymes list plugin" + plugin)
	if !strings.Contains(list, "plugin:faulty\tplugin\t\twhere the plugin faulty 7 says\n") {
		t.Error(list)
	}
	if page := u.output("enzymes show faulty AKGKPR**KA" + plugin); !strings.Contains(page, "AK|GKPR**K|A") {
		t.Error(page)
	}
	exampleRuns().Save(t, u.dir)
	u.pepfleet(transfer + " -o built-in -e trypsin")
	u.pepfleet(transfer + " -o plugin -e faulty" + plugin)
	if !maps.Equal(u.results("built-in"), u.results("plugin")) {
		t.Error("the transfers differ")
	}
}

func TestPeptideScores(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	score := " --score faulty --plugin " + u.faulty()
	for flags, want := range (record{
		"--columns sequence -f csv":                        "sequence,neighbours\nAK,45071\nAKGR,45088.1\nGR,75088\nGRX,\nX,\n",
		"--columns neighbours,end -f jsonl --min-length 3": "{\"neighbours\":45088.1,\"end\":4}\n{\"neighbours\":null,\"end\":5}\n",

		"--filter neighbours>45071 --filter neighbours<=45088.1 -f fasta": ">input|1-4 neighbours=45088.1\nAKGR\n",
		"--filter neighbours>=45071 --count":                              "3\n",
	}) {
		if got := u.output("digest -s AKGRX -m 1 " + flags + score); got != want {
			t.Errorf("%s: got\n%s", flags, got)
		}
	}
	// Many batches, some of which end inside a protein.
	u.simulate("in.fasta", append(slices.Repeat([]int{300}, 500), 100_000)...)
	u.pepfleet("digest in.fasta -m 2 -e trypsin -e lys-n -o plain.csv --columns protein,enzyme,aa_before,aa_after,missed,mass,pi")
	u.pepfleet("digest in.fasta -m 2 -e trypsin -e lys-n -o scored.csv --columns protein,enzyme,aa_before,aa_after,missed,mass,pi" + score)
	want := u.table("plain.csv")
	for _, row := range want {
		row["neighbours"] = fmt.Sprintf("%d%03d.%s", row["aa_before"][0], row["aa_after"][0], row["missed"])
		row["neighbours"] = strings.TrimSuffix(row["neighbours"], ".0")
	}
	u.compare("scored", u.table("scored.csv"), want, nil)
}

// In one batch, these peptides would take longer than the timeout.
func TestASlowScorerGetsSmallBatches(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.write("in.fasta", ">p\n"+strings.Repeat("AAAAAAAAAAAAAAAAAAAK", 5000))
	flags := " --score faulty --plugin-option faulty.fault=slow --plugin-timeout 4s --plugin " + u.faulty()
	if got := u.output("digest in.fasta --count --filter neighbours>0" + flags); got != "5000\n" {
		t.Error(got)
	}
}

func TestMatchScorersDecideInTheGridAndInTheMatch(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u, runs := newUser(t), exampleRuns()
	runs.Save(t, u.dir)
	u.env = goEnvironment(t)
	u.run("go", "build", "-C", testkit.Root(t), "-o", u.dir, "./plugins/distance")
	_, url := u.serve("127.0.0.1:0")
	u.background("worker --plugin distance --nats "+url, "worker ready")
	const wide = transfer + " --ppm 40 --nsd 8 --imdiff 3 --merged transfer -o "
	u.pepfleet(wide + "plain")
	u.pepfleet(wide + "scored --plugin distance --score distance --plugin-option distance.max=6")
	u.pepfleet(wide + "remote --plugin distance --score distance --plugin-option distance.max=6 --nats " + url)
	u.run("diff", "-r", "scored", "remote")

	tally := func(dir string) map[string]int {
		counts := map[string]int{}
		for _, row := range u.table(dir + "/matched.csv") {
			counts[row["status"]]++
			if row["status"] == "transferred" && row["spectrumID"] == runs.Truth[row["peptide.seq"]] {
				counts["right"]++
			}
		}
		return counts
	}
	plain, scored := tally("plain"), tally("scored")
	if plain["ambiguous"] < 50 || scored["ambiguous"] > 0 || scored["rejected"] == 0 ||
		scored["right"] < plain["right"]+plain["ambiguous"]*9/10 {
		t.Errorf("without the scorer %v, with it %v", plain, scored)
	}
	if cell := u.table("scored/grid.csv")[0]; cell["n_unique"] != fmt.Sprint(scored["transferred"]+scored["shared_feature"]) {
		t.Errorf("the grid has %v, the match %v", cell, scored)
	}
	want := fmt.Sprintf("[map[name:distance options:map[max:6] sha256:%x version:1.0.0]]", sha256.Sum256([]byte(u.contents("distance"))))
	if plugins := u.summary("scored")["plugins"]; plugins != want {
		t.Error(plugins)
	}
}

func TestPluginFaultsFailTheJobButNotTheWorker(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	exampleRuns().Save(t, u.dir)
	u.env = []string{"PEPFLEET_TOKEN=secret"}
	_, url := u.serve("127.0.0.1:0")
	fleet := " --nats " + url + " --plugin " + u.faulty()
	u.background("worker --plugin-timeout 10s"+fleet, "worker ready")
	const (
		cut   = "digest -s AKGR -e faulty -o out "
		score = "digest -s AKGR --score faulty -o out "
		match = transfer + " --score faulty -o out "
	)
	for _, tc := range []struct{ job, fault, want string }{
		{cut, "exit", `in 3 tries: it crashed \(exit status 3\)`},
		{score, "panic", "it crashed.*panic: boom"},
		{match, "exit", "it crashed"},
		{score, "nan", "a score is NaN"},
		{cut, "environment", `panic: \[\]`},
	} {
		cmd := u.command("pepfleet", strings.Fields(tc.job+"--plugin-option faulty.fault="+tc.fault+fleet)...)
		out, _ := cmd.CombinedOutput()
		_, statErr := os.Stat(filepath.Join(u.dir, "out"))
		if !regexp.MustCompile(`(?s)plugin faulty@7.*`+tc.want).Match(out) || !strings.Contains(string(out), "goodbye, [31m world") ||
			cmd.ProcessState.ExitCode() != 1 || statErr == nil {
			t.Errorf("%s: %v\n%s", tc.fault, cmd.ProcessState, out)
		}
	}
	if got := u.output("digest -s AKGR -e faulty --count" + fleet); got != "2\n" {
		t.Error(got)
	}
}

func TestNoPluginOutlivesItsHost(t *testing.T) {
	t.Parallel()
	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGINT} {
		u := newUser(t)
		marker := filepath.Join(u.dir, "pid")
		// A plugin that a script starts is not the host's own child.
		u.write("wrapper", "#!/bin/sh\n"+u.faulty()+"\nexit\n")
		for _, path := range []string{u.faulty(), "wrapper"} {
			os.Remove(marker)
			host, _ := u.start(
				"digest -s AK -e faulty --plugin-option faulty.fault=hang --plugin-option faulty.marker=" + marker + " --plugin " + path)
			var pid []byte
			u.eventually("the plugin hangs", func() bool { pid, _ = os.ReadFile(marker); return len(pid) > 0 })
			u.signal(host, signal)
			_ = host.Wait()
			u.eventually("the plugin ends", func() bool {
				state, _ := u.command("sh", "-c", "cut -d' ' -f3 /proc/$0/stat || ps -o stat= -p $0", string(pid)).Output()
				return len(state) == 0 || state[0] == 'Z'
			})
			if sockets, _ := filepath.Glob(filepath.Join(u.dir, "plugin*")); len(sockets) > 0 {
				t.Errorf("%s left %v", signal, sockets)
			}
		}
	}
}

func TestLoadingPlugins(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.write("mute", "#!/bin/sh\nexec cat\n")
	u.write("other", "#!/bin/sh\necho usage >&2\n")
	u.write("chatty", "#!/bin/sh\necho hello\nexec "+u.faulty()+"\n")
	u.refuses("plugins check mute --plugin-timeout 200ms", "did not answer within 200ms")
	u.refuses("plugins check absent", "plugin absent: cannot start it: no such file")
	u.refuses("plugins check chatty --plugin-option faulty.fault=random", "FAILED enzyme is deterministic")
	u.refuses("plugins check chatty --plugin-option faulty.fault=nan", "FAILED match scorer gives valid answers")
	u.refuses("digest -s AK -e faulty --plugin chatty --plugin-option faulty.fualt=1", `has no option "fualt"`)
	u.refuses("digest -s AK -e faulty --plugin chatty --plugin-option falty.fault=1", `there is no plugin "falty"`)
	u.refuses("digest -s AK --score falty --plugin chatty", "did you mean faulty?")
	u.refuses("digest -s AK --score faulty --filter neighbors>1 --plugin chatty", "did you mean neighbours?")
	u.pepfleet("plugins check chatty")

	program, _ := os.ReadFile(filepath.Join(u.dir, "chatty"))
	sum := fmt.Sprintf("%x", sha256.Sum256(program))
	u.pepfleet("digest -s AK -e faulty --plugin chatty --plugin-sha256 " + sum)
	u.refuses("digest -s AK -e faulty --plugin chatty --plugin-sha256 "+strings.Repeat("0", 64), "its SHA-256 is "+sum)
	u.refuses("digest -s AK -e faulty --plugin chatty --plugin-sha256=", "expected 64 hexadecimal digits")

	folder := filepath.Join(u.home, ".config", "pepfleet", "plugins")
	if runtime.GOOS == "darwin" {
		folder = filepath.Join(u.home, "Library", "Application Support", "pepfleet", "plugins")
	}
	u.run("sh", "-c", `mkdir -p "$0" && cp chatty other "$0"`, folder)
	if list := u.output("plugins list"); !strings.Contains(list, "\nfaulty\t7\tenzyme;peptide scorer;match scorer\tneighbours\t") {
		t.Error(list)
	}
	u.write("fault.txt", "range")
	u.write("settings.yaml", "enzyme: faulty\nplugin-option: [faulty.fault=@fault.txt]\n")
	u.refuses("digest -s AK --config settings.yaml", "out of range")
	if out, err := u.command("pepfleet", "digest", "-qs", "AK", "--count").CombinedOutput(); err != nil || string(out) != "1\n" {
		t.Errorf("a digest that needs no plugin met the broken one: %s", out)
	}

	_, url := u.serve("127.0.0.1:0")
	u.background("worker --plugin-dir "+t.TempDir()+" --nats "+url, "worker ready")
	u.refuses("digest -s AK -e faulty --nats "+url, "it needs faulty@7, which none of the 1 has")
}

func TestANewPluginBuildsWithOrWithoutACheckout(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.env = goEnvironment(t)
	out, err := u.command("pepfleet", "plugins", "new", "my-enzyme").CombinedOutput()
	source := testkit.Read(t, filepath.Join(u.dir, "my-enzyme", "main.go"))
	if err != nil || !strings.Contains(source, `"my-enzyme"`) || strings.Count(source, "\n") > 25 {
		t.Errorf("%v\n%s%s", err, out, source)
	}
	u.fails(u.command("pepfleet", "plugins", "new", "my-enzyme"), "not empty")
	u.fails(u.command("pepfleet", "plugins", "new", `a"b`), "named after its folder")
	u.fails(u.command("pepfleet", "plugins", "new", "b", "--checkout", "my-enzyme"), "not pepfleet's source")

	u.must(os.Rename(u.abs("my-enzyme"), u.abs("moved")))
	u.run("go", "test", "-C", "moved")
	u.pepfleet("plugins new works --checkout " + testkit.Root(t))
	u.run("go", "test", "-C", "works")
}

func TestThePythonPlugin(t *testing.T) {
	t.Parallel()
	u, root := newUser(t), testkit.Root(t)
	if u.command("sh", "-c", "command -v protoc && /usr/bin/python3 -c 'import grpc, google.protobuf'").Run() != nil {
		if os.Getenv("CI") != "" {
			t.Fatal("CI must have protoc and Python's grpcio")
		}
		t.Skip("skipped: it needs protoc, and grpcio and protobuf for /usr/bin/python3")
	}
	u.run("protoc", "-I", filepath.Join(root, "sdk", "pluginv1"), "--python_out=.", "plugin.proto")
	source := testkit.Read(t, filepath.Join(root, "plugins", "python", "sequon.py"))
	u.write("sequon.py", source)
	u.pepfleet("plugins check sequon.py")
	const job = "digest -s NNSTNPSNKSG --score sequon --columns sequence -f csv --plugin "
	if got := u.output(job + "sequon.py"); got != "sequence,sequons\nNNSTNPSNK,3\nSG,0\n" {
		t.Error(got)
	}
	// Without the SDK, nothing but the host stands between a wrong count and the rows.
	u.write("short.py", strings.Replace(source, "values=values", "values=values[1:]", 1))
	u.refuses(job+"short.py", "its answer is not valid: the count is wrong")
}
