//go:build unix

package e2e

import (
	"encoding/json"
	"io"
	"math"
	"net/http"
	"net/url"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func (u *user) deployFile(name string) string {
	return testkit.Read(u, filepath.Join(testkit.Root(u), "deploy", name))
}

// prometheus starts Prometheus with the shipped configuration, and returns its address. The targets are URLs.
func (u *user) prometheus(fleet, worker, job string) string {
	u.Helper()
	host := func(target string) string { return strings.TrimPrefix(target, "http://") }
	u.write("alerts.yaml", u.deployFile("telemetry/alerts.yaml"))
	targets := strings.NewReplacer("127.0.0.1:9464", host(fleet), "127.0.0.1:9465", host(worker), "127.0.0.1:9466", host(job))
	u.write("prometheus.yaml", targets.Replace(u.deployFile("telemetry/prometheus.yaml")))
	address := u.vacantAddress()
	server := u.command("prometheus", "--config.file=prometheus.yaml", "--storage.tsdb.path=tsdb", "--web.listen-address="+address)
	u.must(server.Start())
	u.Cleanup(func() { _ = server.Wait() }) // The test's context has killed it.
	u.awaitPage("http://"+address+"/-/ready", "^200")
	return address
}

var legendLabel = regexp.MustCompile(`\{\{(\w+)\}\}`)

// query returns the numbers that Prometheus gives for an expression, by the legend that Grafana would show.
func (u *user) query(prometheus, expression, legend string) map[string]float64 {
	u.Helper()
	expression = strings.ReplaceAll(expression, "$__rate_interval", "1m")
	response, err := http.PostForm("http://"+prometheus+"/api/v1/query", url.Values{"query": {expression}})
	u.must(err)
	defer response.Body.Close()
	var answer struct {
		Error string
		Data  struct {
			Result []struct {
				Metric map[string]string
				Value  [2]json.RawMessage // a time, and a number in quotes
			}
		}
	}
	u.must(json.NewDecoder(response.Body).Decode(&answer))
	if answer.Error != "" {
		u.Fatalf("%s: %s", expression, answer.Error)
	}
	values := map[string]float64{}
	for _, series := range answer.Data.Result {
		value, err := strconv.ParseFloat(strings.Trim(string(series.Value[1]), `"`), 64)
		u.must(err)
		if !math.IsNaN(value) {
			labelValue := func(name string) string { return series.Metric[strings.Trim(name, "{}")] }
			values[legendLabel.ReplaceAllStringFunc(legend, labelValue)] = value
		}
	}
	return values
}

func TestEveryQueryOfTheDashboardShowsTheFleet(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	if _, err := exec.LookPath("prometheus"); err != nil {
		t.Skip("skipped: it needs Prometheus")
	}
	u := newUser(t)
	address, jobMetrics := u.vacantAddress(), u.vacantAddress()
	fleet := " --nats nats://" + address
	_, brokerPages := u.monitored("serve --listen " + address)
	_, workerPages := u.monitored("worker --slots 3" + fleet)
	prometheus := u.prometheus(brokerPages, workerPages, jobMetrics)

	// One job waits for a plugin that the worker lacks. The other has far more rows than the test reads.
	u.start("digest -s AKGR -e faulty --worker-wait 0 --plugin " + u.faulty() + fleet)
	u.simulate("in.fasta", slices.Repeat([]int{300}, 10_000)...)
	job := u.command("pepfleet", strings.Fields("digest in.fasta -e unspecific --worker-wait 0 --metrics "+jobMetrics+fleet)...)
	rows, err := job.StdoutPipe()
	u.must(err)
	u.must(job.Start())
	u.Cleanup(func() { _ = job.Wait() })

	// For each panel and legend, this is the range in which one of its series must come to lie.
	const some, many = 1e-9, 1e12
	wanted := map[string]struct {
		series      string
		least, most float64
	}{
		"Jobs: jobs":                                {"jobs", 2, 2},
		"Workers: workers":                          {"workers", 1, 1},
		"Slots: slots":                              {"slots", 3, 3},
		"Backlog: backlog":                          {"backlog", 2, many},
		"Backlog by needs: {{needs}}":               {"faulty@7", 1, 1},
		"Slots in use: in use":                      {"in use", 0, 3},
		"Slots in use: all":                         {"all", 3, 3},
		"Tasks per second: {{kind}}, {{outcome}}":   {"digest, done", some, many},
		"Time of a task: {{kind}}, median":          {"digest, median", some, 1000},
		"Time of a task: {{kind}}, 95th percentile": {"digest, 95th percentile", some, 1000},
		"Data through the broker: inputs":           {"inputs", some, many},
		"Data through the broker: results":          {"results", some, many},
		"Tasks that ran again: {{reason}}":          {"lost", 0, many},
		"Cores in use by each worker: {{instance}}": {strings.TrimPrefix(workerPages, "http://"), some, 100},
		"Memory of each worker: {{instance}}":       {strings.TrimPrefix(workerPages, "http://"), 1e6, many},
	}
	var dashboard struct {
		Panels []struct {
			Title   string
			Targets []struct{ Expr, LegendFormat string }
		}
	}
	u.must(json.Unmarshal([]byte(u.deployFile("telemetry/grafana-dashboard.json")), &dashboard))
	for _, panel := range dashboard.Panels {
		for _, target := range panel.Targets {
			name := panel.Title + ": " + target.LegendFormat
			want, known := wanted[name]
			if !known {
				t.Fatalf("this test does not know what %q should show", name)
			}
			delete(wanted, name)
			u.eventually(name+" shows "+want.series, func() bool {
				value, found := u.query(prometheus, target.Expr, target.LegendFormat)[want.series]
				if found && value >= want.least && value <= want.most {
					return true
				}
				// Rates need work between two scrapes, so the job is let go on a little.
				_, err := io.CopyN(io.Discard, rows, 1<<20)
				u.must(err)
				time.Sleep(200 * time.Millisecond)
				return false
			})
		}
	}
	if len(wanted) > 0 {
		t.Errorf("the dashboard lacks %v", wanted)
	}
}

// KEDA takes a series that is missing for an error, and then never removes the last worker.
func TestTheAutoscalerFindsItsSeriesOnAnIdleFleet(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	_, pages := u.monitored("serve --listen 127.0.0.1:0")
	series := regexp.MustCompile(`valueLocation: (.+)`).FindStringSubmatch(u.deployFile("kubernetes/workers.yaml"))[1]
	u.awaitPage(pages+"/metrics", "^"+regexp.QuoteMeta(series)+" 0$")
}

func TestADetachedJobIsInTheBacklogWhileItWaitsForAWorker(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	address := u.vacantAddress()
	fleet := " --nats nats://" + address
	_, pages := u.monitored("serve --listen " + address)
	u.awaitPage(pages+"/readyz", "^200")
	u.write("in.fasta", ">a\nAKGR\n")
	u.pepfleet("digest in.fasta -o out.tsv --detach --worker-wait 0" + fleet)
	u.awaitPage(pages+"/metrics", `^pepfleet_fleet_backlog 0$(?s:.*)^pepfleet_fleet_backlog_by_needs\{needs="none"\} 1$`)
	u.worker("nats://" + address + " --storage .")
	u.awaitPage(pages+"/metrics", `^pepfleet_fleet_backlog_by_needs\{needs="none"\} 0$`)
}

func TestAMonitorThatMayNotReadJobRecordsWarnsAndGoesOn(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	broker := startNATS(t, map[string]string{"watcher": `{publish: ["pepfleet.status"], subscribe: ["_INBOX.>"]}`})
	address := u.vacantAddress()
	u.background("monitor --user watcher --password watcher --nats "+broker+" --metrics "+address, "the metrics leave out detached jobs")
	u.awaitPage("http://"+address+"/metrics", `^pepfleet_fleet_backlog 0$`)
}
