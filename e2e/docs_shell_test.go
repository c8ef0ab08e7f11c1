//go:build unix

package e2e

import (
	"bufio"
	"io"
	"regexp"
	"strings"
)

// documentedBroker is the address that the docs give to a broker. A test puts a vacant one in its place.
const documentedBroker = "127.0.0.1:4222"

var serviceIsReady = regexp.MustCompile(`listening on|worker ready`)

// typeLine runs a line of a console block as a user's shell would, and compares its stdout with what the page shows.
// Each line has a shell of its own, so this keeps the variables and the background processes that later lines need.
func (u *user) typeLine(line, want string) {
	u.Helper()
	variable, isExport := strings.CutPrefix(line, "export ")
	got := ""
	switch {
	case isExport:
		u.env = append(u.env, variable)
	case strings.HasSuffix(line, " &"):
		u.startService(line)
	case strings.HasPrefix(line, "pepfleet status"): // On a busy machine, a worker may answer too late to be shown.
		u.eventually(line+" prints "+want, func() bool { return u.run("sh", "-c", line) == want })
		return
	default:
		got = u.run("sh", "-c", line)
	}
	if got != want {
		u.Errorf("%s printed\n%s", line, got)
	}
}

// startService runs a line that puts a broker or a worker in the background, and waits until that is ready.
// The shell kills it when its own input closes, which also happens if the test's process panics or is killed.
func (u *user) startService(line string) {
	u.Helper()
	shell := u.shell(line + ` exec 2>&-; read -r _; kill -KILL $!; wait`)
	shell.Cancel = nil // The shell must outlive the test's context to do that.
	input, err := shell.StdinPipe()
	u.must(err)
	stderr, err := shell.StderrPipe()
	u.must(err)
	u.must(shell.Start())
	u.Cleanup(func() {
		_ = input.Close()
		_ = shell.Wait()
	})
	var said []string
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		if serviceIsReady.MatchString(lines.Text()) {
			go func() { _, _ = io.Copy(io.Discard, stderr) }()
			return
		}
		said = append(said, lines.Text())
	}
	u.Fatalf("%s ended after saying\n%s", line, strings.Join(said, "\n"))
}
