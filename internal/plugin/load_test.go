//go:build unix

package plugin

import (
	"bufio"
	"crypto/sha256"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// The tests in this file are not parallel. A process that another test forked while
// a script was being written would hold it open, and it could then not be run.

// writeScript replaces the file at path with a shell script, in which $PLUGIN is the test plugin.
func writeScript(t *testing.T, path, body string) string {
	t.Helper()
	check(t, os.WriteFile(path+".new", fmt.Appendf(nil, "#!/bin/sh\nPLUGIN='%s'\n%s\n", testPlugin, body), 0o700))
	check(t, os.Rename(path+".new", path))
	return path
}

func newScript(t *testing.T, body string) string {
	t.Helper()
	return writeScript(t, filepath.Join(t.TempDir(), "plugin"), body)
}

func TestProgramsThatAreNoPlugins(t *testing.T) {
	for body, want := range map[string]string{
		`echo "1|99|unix|$PLUGIN_UNIX_SOCKET_DIR/socket|grpc"; exec cat`: "it speaks another protocol than version 1",
		`echo usage >&2`:                        "is it a pepfleet plugin?\nthe last lines that it printed:\n    usage",
		`VERSION_SUFFIX=" beta" exec "$PLUGIN"`: `the version "1 beta" must be 1 to 64 characters, without spaces`,
	} {
		_, err := newTestHost(t, Config{}).Load(t.Context(), newScript(t, body))
		wantError(t, err, want)
	}
	_, err := newTestHost(t, Config{Timeout: 100 * time.Millisecond}).Load(t.Context(), newScript(t, "exec cat"))
	wantError(t, err, "did not answer within 100ms")
	_, err = newTestHost(t, Config{}).Load(t.Context(), filepath.Join(t.TempDir(), "absent"))
	wantError(t, err, "absent: cannot start it: no such file")
}

func TestAPluginMayPrintBeforeItsHandshakeAndIsLoadedOnce(t *testing.T) {
	host := newTestHost(t, Config{})
	chatty := must(host.Load(t.Context(), newScript(t, `echo "a|b|c|d"; printf '%9000s\n' x; exec "$PLUGIN"`)))
	copied := newScript(t, `echo "a|b|c|d"; printf '%9000s\n' x; exec "$PLUGIN"`)
	if again := must(host.Load(t.Context(), copied)); again != chatty || len(host.Plugins()) != 1 {
		t.Errorf("the host has %d plugins", len(host.Plugins()))
	}
	other := must(host.Load(t.Context(), testPlugin))
	if other.IsNamedBy(chatty.Ref()) || len(host.Offers()) != 3 {
		t.Errorf("with another build, the host offers %q", host.Offers())
	}
}

func TestTheTrueCauseOfAFailedStart(t *testing.T) {
	programs := map[string]string{
		"#!/absent/python3 -u\n": "its interpreter /absent/python3 is not on this machine",
		"#!/bin/sh\r\n":          "save the script with Unix line ends",
		"print(1)\n":             "it is neither built for " + runtime.GOOS,
	}
	// The shell, with another name for its loader, stands for a plugin that was built with cgo and put in an empty image.
	if loader := dynamicLoader("/bin/sh"); loader != "" {
		absent := loader[:len(loader)-1] + "_"
		program := strings.Replace(string(must(os.ReadFile("/bin/sh"))), loader, absent, 1)
		programs[program] = "its loader " + absent + " is not on this machine; build it static, in Go with CGO_ENABLED=0"
	}
	for program, want := range programs {
		path := filepath.Join(t.TempDir(), "plugin")
		check(t, os.WriteFile(path, []byte(program), 0o700))
		_, err := newTestHost(t, Config{}).Load(t.Context(), path)
		wantError(t, err, want)
	}
}

func TestOnlyAPinnedProgramRuns(t *testing.T) {
	script := newScript(t, `touch "$0.ran"; exec "$PLUGIN"`)
	sum := fmt.Sprintf("%x", sha256.Sum256(must(os.ReadFile(script))))
	_, err := newTestHost(t, Config{Pins: []string{strings.Repeat("0", 64)}}).Load(t.Context(), script)
	wantError(t, err, "its SHA-256 is "+sum)
	if fileState(script+".ran") != nil {
		t.Error("a program that is not pinned was run")
	}
	both := must(ParsePin(strings.ToUpper(sum) + "+" + strings.Repeat("0", 64)))
	pinned := must(newTestHost(t, Config{Pins: Pins{both}}).Load(t.Context(), script))
	if pinned.SHA256 != sum || pinned.Ref().SHA256 != strings.Repeat("0", 64)+"+"+sum {
		t.Errorf("the file %s is the build %s", pinned.SHA256, pinned.Ref())
	}
}

func TestAReplacedProgramMakesAWatchingWorkerUnfit(t *testing.T) {
	script := newScript(t, `exec "$PLUGIN"`)
	host := newTestHost(t, Config{})
	must(host.Load(t.Context(), script))
	check(t, host.Verify(t.Context(), testRef()))
	writeScript(t, script, `VERSION_SUFFIX=.1 exec "$PLUGIN"`)

	inNewProcess := testRef("after", "R")
	err := host.Verify(t.Context(), inNewProcess)
	wantError(t, err, "the program has been replaced by another build")
	if errors.Is(err, fleet.ErrUnfit) {
		t.Error("a host that will not load the program again hands the task back")
	}
	if !host.AwaitChange(t.Context(), func() []string { return nil }) {
		t.Fatal("the change went unnoticed")
	}
	if err := host.Verify(t.Context(), inNewProcess); !errors.Is(err, fleet.ErrUnfit) {
		t.Errorf("a host that will load it again gives %v", err)
	}
}

func TestAPluginAndItsChildrenEndWithAKilledHost(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("skipped: only Linux sees to it")
	}
	// The child outlives the wait for its end, so it cannot pass by ending of itself.
	script := newScript(t, `sleep 100 & echo $$ $! >"$0.pids"; exec "$PLUGIN"`)
	host := exec.CommandContext(t.Context(), testPlugin)
	host.Env = append(os.Environ(), "HOST_OF="+script, "TMPDIR="+t.TempDir())
	must(host.StdinPipe())
	stdout := bufio.NewReader(must(host.StdoutPipe()))
	check(t, host.Start())
	must(stdout.ReadString('\n'))

	lives := func(pid string) bool {
		stat, err := os.ReadFile(filepath.Join("/proc", pid, "stat"))
		return err == nil && !strings.Contains(string(stat), ") Z ")
	}
	pids := strings.Fields(string(must(os.ReadFile(script + ".pids"))))
	if !lives(pids[0]) || !lives(pids[1]) {
		t.Fatal("the plugin or its child did not start")
	}
	check(t, host.Process.Kill())
	_ = host.Wait()
	eventually(t, "both have ended", func() bool { return !lives(pids[0]) && !lives(pids[1]) })
}
