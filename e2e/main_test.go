// Package e2e tests pepfleet as a user runs it: real processes and a real broker.
package e2e

import (
	"bytes"
	"fmt"
	"math/rand/v2"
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
	testscript.Main(m, map[string]func(){"pepfleet": run, "rpg": run, "faulty": serveFaulty})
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

// user runs commands in a folder that is also their home.
type user struct {
	*testing.T
	home, dir string
	env       []string
}

func newUser(t *testing.T) *user {
	t.Helper()
	home := t.TempDir()
	return &user{T: t, home: home, dir: home}
}

func (u *user) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(u.Context(), program, args...)
	cmd.Dir, cmd.Env = u.dir, append(environment(u.home), u.env...)
	return cmd
}

// run returns the stdout of a command that must succeed.
func (u *user) run(program string, args ...string) string {
	u.Helper()
	var stderr bytes.Buffer
	cmd := u.command(program, args...)
	cmd.Stderr = &stderr
	out, err := cmd.Output()
	if err != nil {
		u.Fatalf("%s %q: %v\n%s", program, args, err, &stderr)
	}
	return string(out)
}

func (u *user) pepfleet(line string) {
	u.Helper()
	u.run("pepfleet", strings.Fields(line)...)
}

// simulate writes random proteins of the given lengths.
func (u *user) simulate(name string, lengths ...int) {
	random := rand.New(rand.NewPCG(1, 1))
	var file []byte
	for i, length := range lengths {
		file = fmt.Appendf(file, ">sim|S%d|SIMULATED protein %d\n", i, i)
		for range length {
			file = append(file, "ACDEFGHIKLMNPQRSTVWY"[random.IntN(20)])
		}
		file = append(file, '\n')
	}
	if err := os.WriteFile(filepath.Join(u.dir, name), file, 0o600); err != nil {
		u.Fatal(err)
	}
}
