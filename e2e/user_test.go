package e2e

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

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

func (u *user) must(err error) {
	u.Helper()
	if err != nil {
		u.Fatal(err)
	}
}

func (u *user) abs(name string) string {
	if filepath.IsAbs(name) {
		return name
	}
	return filepath.Join(u.dir, name)
}

func (u *user) contents(name string) string {
	u.Helper()
	data, err := os.ReadFile(u.abs(name))
	u.must(err)
	return string(data)
}

// write makes a file that can be run as well.
func (u *user) write(name, content string) {
	u.Helper()
	// A child of another test would inherit the open file, and a script in it would be "busy".
	syscall.ForkLock.RLock()
	defer syscall.ForkLock.RUnlock()
	u.must(os.WriteFile(u.abs(name), []byte(content), 0o700))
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
	u.write(name, string(file))
}

func (u *user) command(program string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(u.Context(), program, args...)
	cmd.Dir, cmd.Env = u.dir, append(environment(u.home), u.env...)
	return cmd
}

func (u *user) shell(script string) *exec.Cmd { return u.command("sh", "-c", script) }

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

// output is run for the arguments of pepfleet, which are split at blanks.
func (u *user) output(line string) string {
	u.Helper()
	return u.run("pepfleet", strings.Fields(line)...)
}

func (u *user) pepfleet(line string) {
	u.Helper()
	u.output(line)
}

// fails runs a command that must fail, say each of the messages and show no secret. It returns the exit code.
func (u *user) fails(cmd *exec.Cmd, messages ...string) int {
	u.Helper()
	out, err := cmd.CombinedOutput()
	says := func(text string) bool { return bytes.Contains(out, []byte(text)) }
	if err == nil || says("secret") || slices.ContainsFunc(messages, func(message string) bool { return !says(message) }) {
		u.Errorf("%q: %v, want %q\n%s", cmd.Args, err, messages, out)
	}
	return cmd.ProcessState.ExitCode()
}

// refuses is fails for the arguments of pepfleet, which are split at blanks.
func (u *user) refuses(line string, messages ...string) int {
	u.Helper()
	return u.fails(u.command("pepfleet", strings.Fields(line)...), messages...)
}

func (u *user) eventually(what string, holds func() bool) {
	u.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			u.Fatalf("waited in vain until %s", what)
		}
	}
}
