//go:build unix

package e2e

import (
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"syscall"
	"testing"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/pepfleet/pepfleet/internal/records"
	"github.com/pepfleet/pepfleet/internal/storage/s3test"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/natstest"
)

// lab is a user whose working folder is the storage of a fleet.
type lab struct{ *user }

func newLab(t *testing.T) lab {
	t.Parallel()
	u := newUser(t)
	u.dir = u.abs("storage")
	u.must(os.CopyFS(u.dir, os.DirFS(filepath.Join(testkit.Root(t), "examples"))))
	_, url := u.serve("127.0.0.1:0")
	u.env = append(u.env, "PEPFLEET_NATS="+url)
	return lab{u}
}

// startWorker starts one with a single slot, in another working folder than the user's.
func (l lab) startWorker(flags string) *exec.Cmd {
	l.Helper()
	elsewhere := *l.user
	elsewhere.dir = l.home
	cmd, _ := elsewhere.background("worker --slots 1 --storage "+l.dir+" "+flags, "worker ready")
	return cmd
}

func (l lab) detach(line string) (id string) {
	l.Helper()
	printed := l.output(line + " --detach")
	if len(strings.Fields(printed)) != 1 {
		l.Fatalf("%s printed %q", line, printed)
	}
	return strings.TrimSpace(printed)
}

func (l lab) job(id string) (job records.Job) {
	l.Helper()
	l.must(json.Unmarshal([]byte(l.output("jobs show --json "+id)), &job))
	return job
}

func (l lab) mustMatch(got, want string) {
	l.Helper()
	gotFiles, wantFiles := l.tree(got), l.tree(want)
	if len(wantFiles) == 0 || !slices.Equal(slices.Sorted(maps.Keys(gotFiles)), slices.Sorted(maps.Keys(wantFiles))) {
		l.Errorf("%s has %q, and %s %q", got, slices.Sorted(maps.Keys(gotFiles)), want, slices.Sorted(maps.Keys(wantFiles)))
	}
	for name, content := range wantFiles {
		if gotFiles[name] != content {
			l.Errorf("%s/%s differs from that in %s", got, name, want)
		}
	}
}

func TestADetachedJobGivesTheBytesOfAnAttachedOne(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t)
	l.startWorker("")
	l.write("targets.txt", strings.Fields(l.output("digest proteins.fasta --columns protein --nats="))[1]+"\n")
	l.write("peaks.txt", l.output("digest proteins.fasta --proteins targets.txt --min-length 6 --columns mz1 --nats=")[len("mz1\n"):])
	// A single transfer and quantify record the paths that they open, which a worker knows only in their absolute form.
	here := strings.NewReplacer("./", l.dir+"/").Replace
	single := here("transfer --ident ./transfer/ident.csv --quant ./transfer/quant.csv --features ./transfer/features.csv --ppm 8 --nsd 2")
	l.pepfleet("index build proteins.fasta -o index")
	l.pepfleet(single + " --no-report -o saved")
	const mods = " --fixed-mod Carbamidomethyl@C --variable-mod Oxidation@M"
	for name, line := range map[string]string{
		"parts":       "digest proteins.fasta -m 1 --columns file,sequence,peptidoform --parts OUT" + mods,
		"file":        "digest proteins.fasta -e cnbr -e trypsin --index index --filter mass>900 --max-mass 4000 -o OUT/rows.csv.gz" + mods,
		"typed":       "digest -s MKWVTFISLLLLFSSAYSRGVFRR --count -o OUT/count.txt",
		"index":       "index build proteins.fasta --decoys reverse --fixed-mod Carbamidomethyl@C -o OUT",
		"precursors":  "precursors proteins.fasta --layout koina --min-length 7 --max-mz 900 -o OUT/list.csv" + mods,
		"compare":     "compare proteins.fasta -e trypsin -e asp-n --min-length 7 --targets targets.txt -o OUT",
		"assay":       "assay proteins.fasta --targets targets.txt --heavy -o OUT",
		"fingerprint": "fingerprint peaks.txt --fasta proteins.fasta --matches OUT/matches.tsv -o OUT/hits.tsv",
		"indexed":     "fingerprint peaks.txt --fasta index -o OUT/hits.tsv",
		"features":    "features spectra/a1.mzML.gz --plot OUT/a1.svg -o OUT/a1.tsv",
		"single":      single + here(" --fasta ./transfer/proteins.fasta --unique database -o OUT"),
		"from":        "transfer --from saved --nsd 1 --no-report -o OUT",
		"study":       "transfer --ident study/evidence.txt --runs study/runs.tsv --fasta proteins.fasta --unique off --no-report -o OUT",
		"quantify":    here("quantify ./spectra/a1.mzML.gz ./spectra/b1.mzML.gz ./spectra/ids.tsv --fasta ./spectra/proteins.fasta -o OUT"),
	} {
		attached, detached := "attached-"+name, "detached-"+name
		l.must(os.Mkdir(l.abs(attached), 0o700))
		l.must(os.Mkdir(l.abs(detached), 0o700))
		id := l.detach(strings.ReplaceAll(line, "OUT", detached))
		l.pepfleet(strings.ReplaceAll(line, "OUT", attached) + " --nats= --summary attached.json")
		l.pepfleet("jobs wait --summary detached.json " + id)
		l.mustMatch(detached, attached)
		if got, want := l.inputsIn("detached.json"), l.inputsIn("attached.json"); !slices.Equal(got, want) {
			t.Errorf("%s: the summary has the inputs %q, want %q", name, got, want)
		}
	}
}

// inputsIn returns the name and the checksum of each input in a summary, sorted.
func (l lab) inputsIn(summaryFile string) (inputs []string) {
	for _, input := range l.summaryFile(summaryFile).Inputs {
		inputs = append(inputs, filepath.Base(input.Path)+" "+input.SHA256)
	}
	slices.Sort(inputs)
	return inputs
}

func TestAWorkerWithoutADispatchersRightsClaimsNoJob(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	page := testkit.Read(t, filepath.Join(testkit.Root(t), "docs", "how-to", "security.md"))
	rightsOf := func(user string) string {
		return regexp.MustCompile(`(?s)user: ` + user + `,.*?permissions: (\{.*?\})`).FindStringSubmatch(page)[1]
	}
	url := startNATS(t, map[string]string{"job": rightsOf("job"), "worker": rightsOf("worker"), "both": "{}"})
	l := lab{user: withExamples(t)}
	l.env = append(l.env, "PEPFLEET_NATS="+url, "PEPFLEET_USER=job", "PEPFLEET_PASSWORD=job", "PEPFLEET_INBOX_PREFIX=_INBOX_job")
	const line = "digest proteins.fasta -o rows.tsv"
	id := l.detach(line)

	l.startWorker("--user worker --password worker --inbox-prefix _INBOX_worker")
	l.refuses(line+" --detach", "takes no detached jobs")
	capable := l.startWorker("--user both --password both --inbox-prefix _INBOX_worker")
	l.pepfleet("jobs wait " + id)
	if got := l.job(id).Dispatcher; got.PID != capable.Process.Pid || got.Attempt != 1 {
		t.Errorf("the job was dispatched by %+v", got)
	}
}

func TestADetachedJobOutlastsAServerOfACluster(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	l := lab{user: withExamples(t)}
	routes := []string{l.vacantAddress(), l.vacantAddress(), l.vacantAddress()}
	var servers []*server.Server
	var urls []string
	for i, route := range routes {
		config := fmt.Sprintf("server_name: n%d\njetstream {store_dir: STORE}\ncluster {name: lab, listen: %q, routes: [\"nats://%s\"]}",
			i, route, strings.Join(routes, `", "nats://`))
		servers = append(servers, natstest.Start(t, config))
		urls = append(urls, servers[i].ClientURL())
	}
	l.env = append(l.env, "PEPFLEET_NATS="+strings.Join(urls, ","))
	l.eventually("the cluster has formed", func() bool {
		return slices.ContainsFunc(servers, func(s *server.Server) bool { return len(s.JetStreamClusterPeers()) == len(servers) })
	})
	id := l.detach("index build proteins.fasta -o detached")

	leader := slices.IndexFunc(servers, func(s *server.Server) bool { return s.JetStreamIsStreamLeader("$G", "KV_PEPFLEET_JOBS") })
	servers[max(leader, 0)].Shutdown()
	l.pepfleet("jobs show " + id)
	l.startWorker("")
	l.pepfleet("jobs wait " + id)
	l.pepfleet("index build proteins.fasta -o attached --nats=")
	l.mustMatch("detached", "attached")
}

// The command has neither the plugin nor the keys to the bucket, and the worker has only the rights that the manual lists.
func TestADetachedJobUsesTheWorkersPluginsAndKeys(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	page := testkit.Read(t, filepath.Join(testkit.Root(t), "docs", "how-to", "security.md"))
	bothUsers := func(right string) string {
		var subjects []string
		for _, list := range regexp.MustCompile(right+`: \[([^\]]*)\]`).FindAllStringSubmatch(page, 2) {
			subjects = append(subjects, list[1])
		}
		return right + ": [" + strings.Join(subjects, ", ") + "]"
	}
	url := startNATS(t, map[string]string{"lab": "{" + bothUsers("publish") + ", " + bothUsers("subscribe") + "}"})
	login := " --nats " + url + " --user lab --password lab --inbox-prefix _INBOX_worker"
	server, operator := s3test.Start(t), lab{user: withExamples(t)}
	operator.env = server.Env
	loadPlugin := " --plugin " + operator.faulty()
	operator.background("worker --slots 1 --storage . --storage "+s3test.Bucket+loadPlugin+login, "worker ready")

	submitter := lab{user: newUser(t)}
	line := "index build " + operator.abs("proteins.fasta") + " -e faulty -o " + s3test.Bucket
	submitter.pepfleet("jobs wait " + submitter.detach(line+"/detached"+login) + login)
	operator.pepfleet(line + "/attached" + loadPlugin)
	operator.dir = server.Dir
	operator.mustMatch("detached", "attached")
}

func TestWhatCannotBeDetachedIsRefused(t *testing.T) {
	l := newLab(t)
	l.must(syscall.Mkfifo(l.abs("pipe"), 0o600))
	for line, message := range map[string]string{
		"digest proteins.fasta -o rows.tsv --nats=":        "--detach needs --nats",
		"digest proteins.fasta":                            "no standard output",
		"digest - -o rows.tsv":                             "no standard input",
		"digest pipe -o rows.tsv":                          "neither a file nor a folder",
		"digest proteins.fasta -o /dev/null":               "neither a file nor a folder",
		"digest absent.fasta -o rows.tsv":                  "cannot read absent.fasta",
		"digest proteins.fasta -o proteins.fasta":          "is also an input",
		"digest proteins.fasta -o rows.tsv --plugin ./pwm": "does not go with --plugin",
		"digest proteins.fasta -o rows.tsv --workers 2":    "does not go with --workers",
		"features spectra/a1.mzML.gz -o a1.tsv --plot -":   "no standard output",
	} {
		l.refuses(line+" --detach", message)
	}
	if listed := l.output("jobs list --json"); strings.Contains(listed, `"id"`) {
		t.Errorf("a refused job has a record: %s", listed)
	}
}

// The command asks the workers for their roots. With --worker-wait 0 it queues the job anyway, and no worker claims that.
// What the command cannot see, such as a link inside the output folder, the worker refuses.
func TestADetachedJobStaysBelowTheRoots(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t)
	l.startWorker("")
	const outside = "outside the --storage roots"
	l.write("../private.fasta", ">private\nPEPTIDEK\n")
	l.must(os.Symlink("../private.fasta", l.abs("link.fasta")))
	l.must(os.Symlink(l.home, l.abs("up")))
	l.write("runs.tsv", "run\tfeatures\na1\t../private.fasta\n")
	for _, line := range []string{
		"digest link.fasta -o rows.tsv",
		"index build proteins.fasta -o up/index",
		"transfer --ident study/evidence.txt --runs runs.tsv -o out",
	} {
		l.refuses(line+" --detach", "no worker can dispatch this job", outside)
	}
	queued := l.detach("digest ../private.fasta -o rows.tsv --worker-wait 0")

	l.must(os.Mkdir(l.abs("trap"), 0o700))
	l.must(os.Symlink("../../stolen.tsv", l.abs("trap/summary.tsv")))
	l.refuses("jobs wait "+l.detach("compare proteins.fasta -o trap"), "outside the worker's --storage roots")
	l.refuses("jobs wait "+l.detach("digest proteins.fasta -o trap/summary.tsv"), "outside the worker's --storage roots")
	if _, err := os.Stat(l.abs("../stolen.tsv")); err == nil {
		t.Error("a job wrote outside the roots")
	}
	if job := l.job(queued); job.State != records.Queued || !strings.Contains(job.Problem, outside) {
		t.Errorf("the job with an input outside the roots is %s: %s", job.State, job.Problem)
	}
}

func TestADetachedJobOutlivesItsDispatcher(t *testing.T) {
	testkit.Slow(t)
	for name, signal := range map[string]syscall.Signal{"drained": syscall.SIGTERM, "killed": syscall.SIGKILL, "frozen": syscall.SIGSTOP} {
		t.Run(name, func(t *testing.T) {
			l := newLab(t)
			l.simulate("in.fasta", slices.Repeat([]int{500}, 6000)...)
			const line = "index build in.fasta -m 2 -o "
			id := l.detach(line + "out")
			first := l.startWorker("")
			l.eventually("the job has its plan", func() bool {
				_, err := os.Stat(l.abs("out/.pepfleet/plan.json"))
				return err == nil
			})
			l.freezeOutsideChange(first, "out")
			l.refuses(line+"out --nats=", "the detached job \""+id)
			l.signal(first, signal)
			if signal == syscall.SIGTERM {
				l.signal(first, syscall.SIGCONT)
			}
			l.startWorker("")
			l.pepfleet("jobs wait " + id)
			ended := l.job(id)
			if signal == syscall.SIGSTOP {
				l.signal(first, syscall.SIGCONT)
				l.signal(first, syscall.SIGTERM)
			}
			_ = first.Wait()
			l.pepfleet(line + "want --nats=")
			l.mustMatch("out", "want")
			job := l.job(id)
			if job.Dispatcher.Attempt < 2 || !job.Ended.Equal(ended.Ended) || job.Request != nil {
				t.Errorf("the record is %+v", job)
			}
		})
	}
}

func TestACancelledJobIsResumedByTheSameCommand(t *testing.T) {
	testkit.Slow(t)
	l := newLab(t)
	l.simulate("in.fasta", slices.Repeat([]int{500}, 6000)...)
	const line = "digest in.fasta -m 5 --compress gz --parts "
	id := l.detach(line + "out")
	worker := l.startWorker("")
	l.eventually("there is a part", func() bool {
		found, _ := filepath.Glob(l.abs("out/part-*"))
		return found != nil
	})
	// The job is cancelled while it stands still, so that it cannot end first.
	l.freezeOutsideChange(worker, "out")
	l.pepfleet("jobs cancel " + id)
	l.signal(worker, syscall.SIGCONT)
	l.refuses("jobs wait "+id, "cancelled")
	again := l.detach(line + "out")
	l.pepfleet("jobs wait " + again)
	if counts := l.job(again).Summary.Counts; counts["parts_kept"] == 0 || counts["parts_kept"] == counts["parts"] {
		t.Errorf("the second job has the counts %v", counts)
	}
	l.pepfleet(line + "want --nats=")
	l.mustMatch("out", "want")
}

// freezeOutsideChange stops a worker at a moment at which it does not have the system's lock on a folder, for which the next would wait.
func (l lab) freezeOutsideChange(worker *exec.Cmd, dir string) {
	l.eventually("the worker is frozen without the lock", func() bool {
		l.signal(worker, syscall.SIGSTOP)
		var status syscall.WaitStatus
		_, err := syscall.Wait4(worker.Process.Pid, &status, syscall.WUNTRACED, nil)
		l.must(err)
		if _, err := os.Stat(l.abs(dir + "/.pepfleet-lock")); err != nil {
			return true
		}
		l.signal(worker, syscall.SIGCONT)
		return false
	})
}
