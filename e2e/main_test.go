// Package e2e tests pepfleet as a user runs it: real processes and a real broker.
package e2e

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"

	"github.com/pepfleet/pepfleet/internal/cli"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// TestMain puts this binary on the PATH under both of pepfleet's names.
func TestMain(m *testing.M) {
	run := func() { os.Exit(cli.Main(os.Args, os.DirFS(os.Getenv("CHECKOUT")))) }
	testscript.Main(m, map[string]func(){"pepfleet": run, "rpg": run, "faulty": serveFaulty, "model": serveModel, "costly": serveCostly})
}

// environment has no settings and no enzymes of the user who runs the tests.
func environment(home string) []string {
	return []string{
		"PATH=" + os.Getenv("PATH"), "HOME=" + home, "USERPROFILE=" + home, "AppData=" + home, "TMPDIR=" + home,
		"GORACE=atexit_sleep_ms=0",
	}
}

// goEnvironment lets a user with a new home build with the caches of the one who runs the tests.
func goEnvironment(t *testing.T) []string {
	t.Helper()
	names := []string{"GOCACHE", "GOMODCACHE", "GOPATH", "GOPROXY", "GOFLAGS", "GOSUMDB", "GOTOOLCHAIN"}
	out, err := exec.Command("go", append([]string{"env"}, names...)...).Output()
	if err != nil {
		t.Fatal(err)
	}
	for i, value := range strings.Split(string(out), "\n")[:len(names)] {
		names[i] += "=" + value
	}
	return append(names, "CHECKOUT="+testkit.Root(t))
}

func TestScripts(t *testing.T) {
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(env.Vars, environment(env.WorkDir)...)
			env.Setenv("SPECTRA", filepath.Join(testkit.Root(t), "examples", "spectra"))
			return os.CopyFS(filepath.Join(env.WorkDir, "example"), os.DirFS(filepath.Join(testkit.Root(t), "examples", "transfer")))
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// exits CODE PROGRAM ARGS... is exec with a required exit code.
			"exits": func(ts *testscript.TestScript, _ bool, args []string) {
				if err := ts.Exec(args[1], args[2:]...); fmt.Sprint(err) != "exit status "+args[0] {
					ts.Fatalf("got %v, want exit status %s", err, args[0])
				}
			},
			// unpack FILE prints a compressed file.
			"unpack": func(ts *testscript.TestScript, _ bool, args []string) {
				if ts.ReadFile(args[0]) == testkit.Read(t, ts.MkAbs(args[0])) {
					ts.Fatalf("%s is not compressed", args[0])
				}
				_, _ = fmt.Fprint(ts.Stdout(), testkit.Read(t, ts.MkAbs(args[0])))
			},
		},
	})
}
