//go:build unix

package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/internal/records"
	"github.com/pepfleet/pepfleet/internal/summary"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/natstest"
)

func (u *user) listJobs() []records.Job {
	u.Helper()
	var page struct{ Jobs []records.Job }
	u.must(json.Unmarshal([]byte(u.output("jobs list --json")), &page))
	return page.Jobs
}

// awaitJob waits until the job of a name is listed in a state.
func (u *user) awaitJob(name string, state records.State) (found records.Job) {
	u.Helper()
	u.eventually(name+" is "+string(state), func() bool {
		jobs := u.listJobs()
		i := slices.IndexFunc(jobs, func(job records.Job) bool { return job.Name == name && job.State == state })
		if i >= 0 {
			found = jobs[i]
		}
		return i >= 0
	})
	return found
}

// startWaitingJob starts a job that waits for a worker.
func (u *user) startWaitingJob(name, flags string) (*exec.Cmd, records.Job) {
	u.Helper()
	cmd, _ := u.background("digest -s AKGR --worker-wait 0 --job-name "+name+" "+flags, "waiting")
	return cmd, u.awaitJob(name, records.Running)
}

// joinNewFleet starts a broker, to which all further commands of the user go.
func (u *user) joinNewFleet() (broker *exec.Cmd, address string) {
	address = u.vacantAddress()
	broker, _ = u.serve(address)
	u.env = append(u.env, "PEPFLEET_NATS="+address)
	return broker, address
}

func TestAJobsRecordHasItsSummaryOrItsError(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.joinNewFleet()
	if got := u.output("jobs list") + u.output("jobs list --json"); !strings.HasPrefix(got, "no jobs\n") || strings.Contains(got, "null") {
		t.Error(got)
	}
	const odd = "a.b *>\r\n\x1b[2J"
	u.simulate("in.fasta", 300, 400)
	u.run("pepfleet", "digest", "in.fasta", "--workers=1", "--priority=2", "--owner", odd, "--job-name", odd, "--summary", "own.json")
	job := u.awaitJob(odd, records.Succeeded)
	u.pepfleet("jobs wait " + strings.ToLower(job.ID) + " --summary waited.json")
	own := u.summaryFile("own.json")
	if job.Owner != odd || job.Priority != 2 || own.Job != job.ID || own.Counts["proteins"] != 2 ||
		!reflect.DeepEqual(*job.Summary, own) || u.contents("waited.json") != u.contents("own.json") {
		t.Errorf("the record is %+v, and the summary %+v", job, own)
	}
	shown := u.output("jobs list") + u.output("jobs show "+job.ID)
	isText := !strings.ContainsAny(shown, "\r\x1b") && strings.Count(shown, "a.b *>???[2J") == 4
	if !isText || !strings.Contains(shown, "peptides from 2 proteins") {
		t.Errorf("got %q", shown)
	}
	u.refuses("jobs cancel "+job.ID, "has already succeeded")

	u.write("bad.fasta", ">broken\nMAK?GGR\n")
	u.refuses("digest bad.fasta --workers 1")
	failed := u.awaitJob("bad.fasta", records.Failed)
	if code := u.refuses("jobs wait "+failed.ID+" --summary waited.json", "failed: bad.fasta:2"); code != 1 {
		t.Errorf("wait exits with %d", code)
	}
	if got := u.summaryFile("waited.json"); got.Cause != summary.CauseInput || got.Command != "digest" {
		t.Errorf("got %+v", got)
	}
}

func TestAnUnknownJobAndANewerRecordAreExplained(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.refuses("jobs list", "jobs list needs --nats URL")
	_, address := u.joinNewFleet()
	u.pepfleet("digest -s AK --workers 1")
	u.awaitJob("digest", records.Succeeded)
	conn, err := nats.Connect(address)
	u.must(err)
	defer conn.Close()
	_, err = conn.Request("$KV.PEPFLEET_JOBS.job.ann.NEWER", []byte(`{"version":2}`), time.Minute)
	u.must(err)
	for _, verb := range []string{"show", "wait", "cancel"} {
		u.refuses("jobs "+verb+" ABSENT", `job "ABSENT": the broker has no record of it`)
		u.refuses("jobs "+verb+" *", "no record of it")
		u.refuses("jobs "+verb+" NEWER", "a newer release of pepfleet wrote its record")
	}
	if got := u.output("jobs list"); !strings.Contains(got, "unreadable") || !strings.Contains(got, "succeeded") {
		t.Error(got)
	}
}

func TestAWrongDomainIsNotWorthARetry(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.joinNewFleet()
	for _, line := range []string{"jobs list", "jobs wait ABSENT", "digest -s AK -o out.tsv --detach"} {
		u.refuses(line+" --js-domain absent --summary s.json", `no JetStream in the domain "absent"`)
		if got := u.summaryFile("s.json"); got.Retry || got.Cause != summary.CauseSetup {
			t.Errorf("%s: got %+v", line, got)
		}
	}
}

func TestTheStatusShowsTheIDThatJobsTakes(t *testing.T) {
	t.Parallel()
	u := newUser(t)
	u.joinNewFleet()
	_, job := u.startWaitingJob("waiting", "")
	u.eventually("both tables of the status have the id", func() bool { return strings.Count(u.output("status"), "\n"+job.ID+" ") == 2 })
}

func TestACancelStopsAJobMidway(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.joinNewFleet()
	u.simulate("in.fasta", slices.Repeat([]int{500}, 10_000)...)
	// Nobody reads this job's further rows, so it stays midway.
	var stderr bytes.Buffer
	stalled := u.command("pepfleet", "digest", "in.fasta", "-m", "3", "--workers", "1")
	stalled.Stderr = &stderr
	rows, err := stalled.StdoutPipe()
	u.must(err)
	u.must(stalled.Start())
	_, err = io.CopyN(io.Discard, rows, 20<<20)
	u.must(err)
	var job records.Job
	u.eventually("the job shows progress", func() bool {
		job = u.awaitJob("in.fasta", records.Running)
		return job.Progress != nil && *job.Progress > 0 && *job.Progress < 1
	})
	u.pepfleet("jobs cancel " + job.ID)
	if _ = stalled.Wait(); stalled.ProcessState.ExitCode() != 1 || !strings.Contains(stderr.String(), "the job was cancelled by") {
		t.Errorf("the job ended with %v: %s", stalled.ProcessState, &stderr)
	}
	u.refuses("jobs wait "+job.ID, "cancelled")
}

func TestACancelledJobResumes(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := partsUser(t)
	u.pepfleet(partsJob + "--parts want")
	u.pepfleet(partsJob + "--parts out")
	u.must(os.Remove(u.partsIn("out")[1]))
	_, address := u.joinNewFleet()
	const line = partsJob + "--parts out --worker-wait 0 --summary s.json"
	cancelled, _ := u.background(line, "waiting")
	u.pepfleet("jobs cancel " + u.awaitJob("in.fasta", records.Running).ID)
	_ = cancelled.Wait()
	if got := u.summaryFile("s.json"); got.Outcome != summary.Cancelled || got.Retry {
		t.Errorf("got %+v", got)
	}
	u.background("worker --storage . --nats "+address, "worker ready")
	u.pepfleet(line)
	u.mustEqualFolders("out", "want")
	if got := u.summaryFile("s.json").Counts; got["parts_kept"] != got["parts"]-1 {
		t.Errorf("got %v", got)
	}
}

func TestAJobThatWaitsForAPluginCanBeCancelled(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.joinNewFleet()
	waiting, job := u.startWaitingJob("plugged", "-e faulty --summary s.json --plugin "+u.faulty())
	u.pepfleet("jobs cancel " + job.ID)
	_ = waiting.Wait()
	if got := u.summaryFile("s.json"); got.Outcome != summary.Cancelled {
		t.Errorf("got %+v", got)
	}
}

func TestASuspendedOrKilledDispatcherStaysInSight(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	u.joinNewFleet()
	suspended, _ := u.startWaitingJob("suspended", "")
	killed, _ := u.startWaitingJob("killed", "")
	u.signal(suspended, syscall.SIGSTOP)
	u.signal(killed, syscall.SIGKILL)
	u.awaitJob("suspended", records.Unresponsive)
	id := u.awaitJob("killed", records.Unresponsive).ID
	u.eventually("the status shows both", func() bool { return strings.Count(u.output("status"), "unresponsive") == 2 })
	u.refuses("jobs wait "+id+" --dispatcher-wait 1s --summary s.json", "is suspended, killed or cut off")
	if !u.summaryFile("s.json").Retry {
		t.Error("a killed job is not worth a retry")
	}
	u.pepfleet("jobs cancel " + id)
	u.awaitJob("killed", records.Cancelled)

	u.signal(suspended, syscall.SIGCONT)
	u.awaitJob("suspended", records.Running)
}

func TestAWipedBrokerLosesOnlyTheRecordsOfDeadJobs(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	broker, address := u.joinNewFleet()
	live, liveJob := u.startWaitingJob("live", "")
	dead, deadJob := u.startWaitingJob("dead", "")
	u.signal(dead, syscall.SIGKILL)
	// A wait tells of the job's problem once it has read the record.
	waitForDead, _ := u.background("jobs wait --dispatcher-wait 0 --summary lost.json "+deadJob.ID, "; waiting")
	u.signal(broker, syscall.SIGKILL)
	_ = broker.Wait()
	u.serve(address)

	_ = waitForDead.Wait()
	if got := u.summaryFile("lost.json"); !strings.Contains(got.Error, "the broker has lost its record") || !got.Retry || got.Job == "" {
		t.Errorf("got %+v", got)
	}
	u.awaitJob("live", records.Running)
	u.worker(address)
	u.pepfleet("jobs wait --dispatcher-wait 0 " + liveJob.ID)
	u.must(live.Wait())
}

// startNATS runs a nats-server on the loopback interface, with users whose passwords are their names.
func startNATS(t *testing.T, permissions map[string]string) (url string) {
	t.Helper()
	config := "jetstream {store_dir: STORE}\nauthorization {\ntimeout: 30\nusers: [\n"
	for name, granted := range permissions {
		config += fmt.Sprintf("{user: %s, password: %[1]s, permissions: %s}\n", name, granted)
	}
	broker := natstest.Start(t, config+"]}")
	return broker.ClientURL()
}

func TestPermissionsSayWhoMaySubmitAndCancel(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	u := newUser(t)
	page := testkit.Read(t, filepath.Join(testkit.Root(t), "docs", "how-to", "security.md"))
	documented := func(pattern string) string { return regexp.MustCompile(pattern).FindStringSubmatch(page)[1] }
	admin := documented(`(?s)user: job,.*?permissions: (\{.*?\})`)
	anyOwner := regexp.MustCompile(`"\$KV\.PEPFLEET_JOBS\.job\.>",\s+"\$KV\.PEPFLEET_JOBS\.cancel\.>"`)
	ann := anyOwner.ReplaceAllLiteralString(admin, documented("```text\n(.*job\\.ann.*)\n```"))
	guest := strings.Replace(anyOwner.ReplaceAllLiteralString(admin, `"other"`), `"pepfleet.roll"`, `"other"`, 1)
	url := startNATS(t, map[string]string{"admin": admin, "ann": ann, "bob": strings.ReplaceAll(ann, ".ann.", ".bob."), "guest": guest})
	as := func(name string) string { return " --user " + name + " --password " + name }
	u.env = []string{"PEPFLEET_NATS=" + url, "PEPFLEET_INBOX_PREFIX=_INBOX_job", "PEPFLEET_USER=guest", "PEPFLEET_PASSWORD=guest"}

	_, first := u.startWaitingJob("first", "--owner ann"+as("ann"))
	_, second := u.startWaitingJob("second", "--owner ann"+as("ann"))
	u.refuses("jobs cancel "+first.ID, "denies a permission", "cancel.ann."+first.ID)
	u.refuses("jobs cancel "+first.ID+as("bob"), "denies a permission")
	u.pepfleet("jobs show " + u.awaitJob("first", records.Running).ID)
	u.pepfleet("jobs cancel " + first.ID + as("ann"))
	u.pepfleet("jobs cancel " + second.ID + as("admin"))

	u.refuses("digest -s AK --worker-wait 0", `Publish to "pepfleet.roll"`)
	u.background("digest -s AK --worker-wait 0 --owner ann"+as("bob"), `can neither show nor cancel it: the broker denies a permission`)
	const detached = "digest -s AK -o out.tsv --detach --owner ann"
	u.refuses(detached, "denies a permission")
	u.refuses(detached+as("bob"), "denies a permission", "job.ann.")
	queued := strings.TrimSpace(u.output(detached + as("ann")))
	u.refuses("jobs cancel "+queued+as("bob"), "denies a permission")
	u.pepfleet("jobs cancel " + queued + as("ann"))
	if jobs := u.listJobs(); len(jobs) != 3 {
		t.Errorf("got %+v", jobs)
	}
}

func TestAJobRunsWhereItsRecordIsDenied(t *testing.T) {
	t.Parallel()
	// The docs of the first release gave the first list. The second has no right to the bucket at all.
	const subscribe = `subscribe: ["pepfleet.>", "_INBOX.>"]`
	const allowed = `["pepfleet.>", "$JS.API.>", "$JS.ACK.>", "_INBOX.>"]`
	url := startNATS(t, map[string]string{
		"released": "{publish: " + allowed + ", " + subscribe + "}",
		"narrow":   "{publish: {allow: " + allowed + `, deny: ["$JS.API.STREAM.*.KV_PEPFLEET_JOBS"]}, ` + subscribe + "}",
	})
	for _, name := range []string{"released", "narrow"} {
		u := newUser(t)
		u.env = []string{"PEPFLEET_NATS=" + url, "PEPFLEET_USER=" + name, "PEPFLEET_PASSWORD=" + name}
		if got := u.output("digest -s AKGR --count --workers 1 --summary s.json"); got != "2\n" {
			t.Errorf("%s: got %q", name, got)
		}
		u.pepfleet("status")
	}
}
