//go:build unix

package e2e

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestAWorkerFollowsAReplacedPlugin(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.env = goEnvironment(t)
	u.run("go", "build", "-C", testkit.Root(t), "-o", u.dir, "./plugins/pwm")
	u.run("cp", "pwm", "enzyme")
	_, url := u.serve(":0")
	u.worker(url + " --plugin enzyme")
	job := "digest -s AKGR --count --nats " + url
	u.pepfleet(job + " --worker-wait 0 -e pwm --plugin pwm")

	u.write("next", "#!/bin/sh\nexec "+u.faulty()+"\n")
	u.run("mv", "next", "enzyme")
	if got := u.output(job + " --worker-wait 30s -e faulty --plugin enzyme"); got != "2\n" {
		t.Error(got)
	}
	u.refuses(job+" --worker-wait 1s -e pwm --plugin pwm", "--plugin PATH")
}

// The plugin crashes in a task, and its file is replaced during a restart that fails. Another worker with the job's build takes over.
func TestAPluginThatIsReplacedUnderATaskFailsNoJob(t *testing.T) {
	t.Parallel()
	for name, job := range map[string]string{
		"digest": "digest -s AKGR -e faulty",
		"study":  "transfer --ident evidence.txt --runs runs.tsv --no-report --score faulty",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			u := newUser(t)
			u.must(os.CopyFS(u.dir, os.DirFS(filepath.Join(testkit.Root(t), "examples", "study"))))
			u.env = []string{"STEADY=yes"}
			program := "#!/bin/sh\n[ -n \"$STEADY\" ] || mkdir loaded && exec " + u.faulty() +
				"\nmv next program\necho '1|99|unix|/nowhere|grpc'\nexec cat\n"
			u.write("program", program)
			u.write("copy", program)
			u.write("next", "#!/bin/sh\nexec "+u.faulty()+"\n")
			_, url := u.serve("127.0.0.1:0")
			u.worker(url + " --slots 1 --plugin program")
			const steady = " --plugin copy --plugin-env STEADY"
			job += steady + " --plugin-option faulty.fault=crash-once --plugin-option faulty.marker=" + u.abs("crashed")
			remote, _ := u.start(job + " -o remote --worker-wait 1m --nats " + url)
			u.eventually("the plugin is replaced", func() bool {
				_, err := os.Stat(u.abs("next"))
				return err != nil
			})
			u.worker(url + steady)
			u.must(remote.Wait())
			u.pepfleet(job + " -o local")
			u.run("diff", "-r", "remote", "local")
		})
	}
}
