//go:build linux

package e2e

import (
	"bytes"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

// otherBuild returns the path of a copy of this program with another build ID, as any change to the code would give it.
func (u *user) otherBuild() string {
	self, err := os.Executable()
	u.must(err)
	id, err := exec.Command("go", "tool", "buildid", self).Output()
	u.must(err)
	id = bytes.TrimSpace(id)
	program := bytes.Replace([]byte(u.contents(self)), id, bytes.Repeat([]byte("x"), len(id)), 1)
	u.must(os.Mkdir(u.abs("other"), 0o700))
	u.must(os.WriteFile(u.abs("other/pepfleet"), program, 0o700))
	return u.abs("other/pepfleet")
}

func TestAWorkerOfAnotherBuildIsShownAndGetsNoTask(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	other := u.otherBuild()
	_, url := u.serve("127.0.0.1:0")
	u.background("worker --nats "+url, "worker ready")
	u.eventually("the status shows the builds", func() bool {
		return strings.Contains(u.run(other, "status", "--nats", url), "(another build)") &&
			strings.Contains(u.run(other, "status", "--json", "--nats", url), `"other_build": true`) &&
			strings.Contains(u.run("pepfleet", "status", "--json", "--nats", url), `"other_build": false`)
	})
	job := strings.Fields("digest -s AKGR --count --nats " + url)
	u.fails(u.command(other, append(job, "--worker-wait", "3s")...), "is refused: it is of the build ")
	if got := u.run(other, append(job, "--any-build")...); got != "2\n" {
		t.Errorf("with --any-build, the count is %q", got)
	}
}
