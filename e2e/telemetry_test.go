//go:build unix

package e2e

import (
	"bufio"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"syscall"
	"testing"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

type span struct{ Service, Name, Trace, ID, Parent, Authorization string }

// receiver is the OpenTelemetry Collector's, as deploy/telemetry configures it.
type receiver struct {
	grpc, http string
	mu         sync.Mutex
	spans      []span
}

func (u *user) receiver() *receiver {
	root, r := testkit.Root(u), &receiver{grpc: u.vacantAddress(), http: u.vacantAddress()}
	u.env = goEnvironment(u.T)
	u.run("go", "build", "-C", filepath.Join(root, "e2e", "tools", "otlp"), "-o", filepath.Join(u.dir, "otlp"))
	const withHeaders = "\n        include_metadata: true"
	cmd := u.command("./otlp")
	cmd.Stdin = strings.NewReader(strings.NewReplacer("127.0.0.1:4317", r.grpc+withHeaders, "127.0.0.1:4318", r.http+withHeaders).
		Replace(testkit.Read(u, filepath.Join(root, "deploy", "telemetry", "collector.yaml"))))
	stdout, _ := cmd.StdoutPipe()
	lines := bufio.NewScanner(stdout)
	if cmd.Start() != nil || !lines.Scan() {
		u.Fatal("the receiver did not start")
	}
	u.Cleanup(func() { _ = cmd.Wait() })
	go func() {
		for lines.Scan() {
			var s span
			_ = json.Unmarshal(lines.Bytes(), &s)
			r.mu.Lock()
			r.spans = append(r.spans, s)
			r.mu.Unlock()
		}
	}()
	return r
}

// has reports whether a trace has spans that are each the child of the one before, as "SERVICE: NAME".
func (r *receiver) has(trace, parent string, line ...string) bool {
	r.mu.Lock()
	spans := slices.Clone(r.spans)
	r.mu.Unlock()
	return len(line) == 0 || slices.ContainsFunc(spans, func(s span) bool {
		return s.Trace == trace && s.Parent == parent && s.Service+": "+s.Name == line[0] && r.has(trace, s.ID, line[1:]...)
	})
}

func TestOneTraceRunsFromDispatcherToPlugin(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	r := u.receiver()
	u.run("go", "build", "-C", testkit.Root(t), "-o", filepath.Join(u.dir, "tracing"), "./e2e/testdata/tracing")
	_, url := u.serve(":0")
	const key, caller = "OTEL_EXPORTER_OTLP_HEADERS=authorization=Bearer%20key", "00000000000000aa"
	digest := func(number string, env ...string) (trace string) {
		trace = strings.Repeat(number, 32)
		u.env = append([]string{key, "OTEL_EXPORTER_OTLP_ENDPOINT=http://" + r.http, "TRACEPARENT=00-" + trace + "-" + caller + "-01"},
			env...)
		u.pepfleet("digest -s AKGR -e tracing --plugin tracing --worker-wait 0 --nats " + url)
		return trace
	}
	var silent []string
	// A process waits only briefly for its last spans to be taken, which a busy receiver can miss.
	u.eventually("both traces reach the plugin", func() bool {
		u.env = []string{key, "OTEL_EXPORTER_OTLP_ENDPOINT=http://" + r.http}
		worker := u.worker(url + " --plugin tracing")
		silent = []string{digest("1", "OTEL_SDK_DISABLED=true"),
			digest("2", "OTEL_TRACES_EXPORTER=none"), digest("3", "OTEL_TRACES_SAMPLER=always_off")}
		traces := record{
			"pepfleet": digest("4"),
			"lab": digest("5", "OTEL_SERVICE_NAME=lab",
				"OTEL_EXPORTER_OTLP_PROTOCOL=grpc", "OTEL_EXPORTER_OTLP_ENDPOINT=http://"+r.grpc),
		}
		u.signal(worker, syscall.SIGTERM)
		if worker.Wait() != nil {
			t.Error("the worker did not end well")
		}
		for service, trace := range traces {
			for _, last := range []string{"pepfleet-worker: plugin tracing", "own: thinking"} {
				if !r.has(trace, caller, service+": pepfleet digest",
					service+": job digest", "pepfleet-worker: task digest", "pepfleet-worker: call Cut", last) {
					t.Logf("%s's trace has not reached %s", service, last)
					return false
				}
			}
		}
		return true
	})
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, s := range r.spans {
		if slices.Contains(silent, s.Trace) || (s.Authorization == "Bearer key") == (s.Service == "own") {
			t.Errorf("got %+v", s)
		}
	}
}

// refusingCollector quotes the key that it refuses.
func (u *user) refusingCollector() (url string) {
	collector := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		http.Error(w, "bad key "+request.Header.Get("Authorization"), http.StatusUnauthorized)
	}))
	u.Cleanup(collector.Close)
	return collector.URL
}

func TestADeadCollectorCostsOneWarning(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	frozen, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = frozen.Close() }()
	for _, protocol := range []string{"http/protobuf", "grpc"} {
		for _, endpoint := range []string{"http://" + u.vacantAddress(), "http://" + frozen.Addr().String(), "no URL"} {
			// If the job waited for the exporter's own timeout, the test would not end.
			u.env = []string{"OTEL_EXPORTER_OTLP_PROTOCOL=" + protocol,
				"OTEL_EXPORTER_OTLP_ENDPOINT=" + endpoint, "OTEL_EXPORTER_OTLP_TIMEOUT=9999999", "OTEL_BSP_EXPORT_TIMEOUT=9999999"}
			out, err := u.command("pepfleet", "digest", "-qs", "AKGR", "--count").CombinedOutput()
			if err != nil ||
				!regexp.MustCompile(`^2\nwarning: traces are being lost.*\n$|^warning: traces are being lost.*\n2\n$`).Match(out) {
				t.Errorf("%s at %s: %v\n%s", protocol, endpoint, err, out)
			}
		}
	}
}

// monitored starts a command with its routes on a free port.
func (u *user) monitored(line string) (process *os.Process, url string) {
	u.Helper()
	cmd, url := u.background(line+" --metrics :0", "metrics on ")
	if !strings.HasPrefix(url, "http://127.0.0.1:") {
		u.Fatalf("it listens on %s", url)
	}
	return cmd.Process, strings.TrimSuffix(url, "/metrics")
}

// awaitPage waits until the status and body of a page match.
func (u *user) awaitPage(url, pattern string) {
	u.Helper()
	u.eventually(url+" has "+pattern, func() bool {
		response, err := http.Get(url)
		if err != nil {
			return false
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		return regexp.MustCompile("(?m)" + pattern).MatchString(response.Status + " " + string(body))
	})
}

func TestMetricsAndHealthFollowTheFleet(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	address := u.vacantAddress()
	fleet := " --nats nats://" + address
	broker, brokerPages := u.monitored("serve --listen " + address)
	u.awaitPage(brokerPages+"/readyz", "^200")
	_, monitorPages := u.monitored("monitor" + fleet)
	u.write("in.fasta", ">a\nAKGR\n")
	_, jobPages := u.monitored("digest in.fasta --worker-wait 0" + fleet)
	u.awaitPage(jobPages+"/readyz", "^200")
	u.awaitPage(jobPages+"/metrics", `^pepfleet_job_backlog\{kind="digest"\} 1$`)
	for _, pages := range []string{brokerPages, monitorPages} {
		u.awaitPage(pages+"/metrics", `^pepfleet_fleet_backlog 1$(?s:.*)^pepfleet_fleet_workers 0$`)
	}

	_, workerPages := u.monitored("worker" + fleet)
	u.awaitPage(workerPages+"/metrics", `^pepfleet_task_duration_seconds_count\{kind="digest",outcome="done"\} 1$`)
	u.awaitPage(workerPages+"/readyz", "^200")
	u.awaitPage(monitorPages+"/metrics", `^pepfleet_fleet_backlog 0$(?s:.*)^pepfleet_fleet_workers 1$`)
	u.refuses("worker --metrics "+address+fleet, "address already in use")
	u.refuses("worker --metrics 9464"+fleet, "expected HOST:PORT")

	_ = broker.Kill()
	for _, pages := range []string{workerPages, monitorPages} {
		u.awaitPage(pages+"/readyz", "^503")
		u.awaitPage(pages+"/healthz", "^200")
	}
	u.serve(address)
	u.awaitPage(workerPages+"/readyz", "^200")
}

func TestAJobOpensNoSocketByDefault(t *testing.T) {
	t.Parallel()
	if _, err := os.Stat("/proc/self/fd"); err != nil {
		t.Skip("skipped: it needs /proc")
	}
	u := newUser(t)
	u.simulate("in.fasta", 30_000)
	for flags, want := range map[string]int{"": 0, "--metrics :0": 1} {
		u.checksum("digest in.fasta -e unspecific --max-length 8 "+flags, func(cmd *exec.Cmd) {
			if open := u.run("ls", "-l", "/proc/"+strconv.Itoa(cmd.Process.Pid)+"/fd"); strings.Count(open, "socket:") != want {
				t.Errorf("with %q it has open:\n%s", flags, open)
			}
		})
	}
}

func TestStructuredLogsHoldAllThatIsSaid(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.write("in.fasta", ">empty\n>a\nAKGR\n")
	for flags, want := range map[string][]string{
		"in.fasta":                  {"INFO", "WARN"},
		"in.fasta --log-level warn": {"WARN"},
		"absent.fasta -q":           {"ERROR"},
	} {
		out, _ := u.command("pepfleet", strings.Fields("digest -o out.tsv --log-format json "+flags)...).CombinedOutput()
		var levels []string
		for line := range strings.Lines(string(out)) {
			var entry struct{ Level string }
			if err := json.Unmarshal([]byte(line), &entry); err != nil {
				t.Errorf("%s: %v", line, err)
			}
			levels = append(levels, entry.Level)
		}
		slices.Sort(levels)
		if !slices.Equal(slices.Compact(levels), want) {
			t.Errorf("%s logs\n%s", flags, out)
		}
	}
	u.refuses("digest in.fasta --log-format xml", "expected text or json")
	u.refuses("digest in.fasta --log-level loud", "expected debug, info, warn or error")
}
