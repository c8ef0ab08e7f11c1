package fleetflags

import (
	"fmt"
	"os"
	"runtime"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/job"
)

func TestTheFlagsAreCheckedBeforeAnyConnection(t *testing.T) {
	const remote = "--nats nats://127.0.0.1:1 "
	for args, want := range map[string]string{
		"":                               fmt.Sprint(runtime.GOMAXPROCS(0), " workers"),
		"--workers 3 --user ann":         "3 workers",
		remote:                           "0 workers",
		remote + "--creds c --token t":   "0 workers",
		"--workers 0":                    "with --workers 0 no worker can take the job",
		remote + "--user ann":            "--user needs --password",
		remote + "--tls-key k":           "--tls-key needs --tls-cert",
		remote + "--token t --nkey n":    "give only one of --token and --nkey",
		remote + "--priority -100":       "0 workers",
		"--priority 101":                 `invalid argument "101" for "--priority" flag: expected a whole number from -100 to 100`,
		"--priority high":                `invalid argument "high" for "--priority" flag: expected a whole number`,
		"--metrics 9464":                 `--metrics "9464": expected HOST:PORT, such as 127.0.0.1:9464`,
		remote + "--user a --metrics :x": `--metrics ":x"`,
	} {
		var flags Flags
		cmd := &cobra.Command{SilenceErrors: true, SilenceUsage: true, RunE: func(*cobra.Command, []string) error { return flags.Check() }}
		flags.Add(cmd, terminal.New(os.Stderr))
		cmd.SetArgs(append([]string{}, strings.Fields(args)...))
		err := cmd.Execute()
		got := fmt.Sprint(flags.Workers, " workers")
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, want) {
			t.Errorf("%q: got %s, want %s", args, got, want)
		}
	}
}

func TestAnAddressWithoutAHostIsLoopback(t *testing.T) {
	if host, port, err := ParseAddress("listen", ":4223", 4222); host != "127.0.0.1" || port != 4223 || err != nil {
		t.Errorf("got %s, %d, %v", host, port, err)
	}
}

func TestKindsHaveDistinctNames(t *testing.T) {
	seen := map[string]bool{"": true}
	for _, kind := range Kinds(job.Tools{}) {
		if seen[kind.Name] {
			t.Errorf("%q is empty or taken", kind.Name)
		}
		seen[kind.Name] = true
	}
}
