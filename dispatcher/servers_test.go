package dispatcher_test

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats-server/v2/server"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/testkit"
	"github.com/pepfleet/pepfleet/internal/testkit/natstest"
	"github.com/pepfleet/pepfleet/worker"
)

// startServer runs a nats-server on loopback with an operator's configuration, in which STORE stands for a folder.
func startServer(t *testing.T, config string) (*testFleet, *server.Server) {
	t.Helper()
	running := natstest.Start(t, config)
	return &testFleet{T: t, remote: fleet.Remote{URL: running.ClientURL()}}, running
}

// as returns the same fleet as a user sees it, whose password is the name.
func (r *testFleet) as(user string) *testFleet {
	other := *r
	other.remote.User = user
	other.remote.Password = user
	return &other
}

// documentedUsers starts a server with the least permissions of the docs, without one subject of one user.
func documentedUsers(t *testing.T, user, without string) (dispatchers, workers *testFleet) {
	t.Helper()
	page := testkit.Read(t, "../docs/how-to/security.md")
	config := regexp.MustCompile("(?s)```text\n(authorization.*?)```").FindStringSubmatch(page)[1]
	config = regexp.MustCompile(`user: (\w+), password: \S+`).ReplaceAllString(config, "user: $1, password: $1")
	if without != "" {
		before, own, _ := strings.Cut(config, "user: "+user)
		config = before + "user: " + user + strings.Replace(own, `"`+without+`"`, `"other"`, 1)
	}
	r, _ := startServer(t, "jetstream {store_dir: STORE}\n"+config)
	dispatchers = r.as("job")
	dispatchers.remote.InboxPrefix = "_INBOX_job"
	workers = r.as("worker")
	workers.remote.InboxPrefix = "_INBOX_worker"
	return dispatchers, workers
}

// slowCopy makes a job last through several time slices, and through each of the dispatcher's checks.
func slowCopy(ctx context.Context, _ string, _ int) error {
	fleet.Sleep(ctx, 60*time.Millisecond)
	return nil
}

func TestTheDocumentedPermissionsAreEnough(t *testing.T) {
	t.Parallel()
	dispatchers, workers := documentedUsers(t, "", "")
	conn := workers.connect()
	workers.start(conn, worker.Config{Slots: 1}, slowCopy)
	cfg := dispatcher.Config{Notify: func(message string) { t.Error(message) }}
	if err := dispatchers.run(cfg, 1, inputs(25, 1), io.Discard); err != nil {
		t.Fatal(err)
	}
	status, err := fleet.QueryStatus(t.Context(), dispatchers.connect())
	if err != nil || len(status.Workers) != 1 || conn.LastError() != nil {
		t.Errorf("the status is %+v, %v; the worker's last error is %v", status, err, conn.LastError())
	}
}

func TestAJobNamesThePermissionThatItLacks(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	for without, want := range map[string]string{
		"_INBOX_worker.>":                 `Publish to "_INBOX_worker.`,
		"pepfleet.roll":                   `Publish to "pepfleet.roll"`,
		"pepfleet.v2.job.*":               `Subscription to "pepfleet.v2.job.`,
		"$JS.API.STREAM.INFO.PEPFLEET_V2": `Publish to "$JS.API.STREAM.INFO.PEPFLEET_V2"`,
	} {
		t.Run(without, func(t *testing.T) {
			t.Parallel()
			dispatchers, workers := documentedUsers(t, "job", without)
			workers.start(workers.connect(), worker.Config{}, nil)
			err := dispatchers.run(dispatcher.Config{}, 1, inputs(3, 1), io.Discard)
			if !errors.Is(err, fleet.ErrDenied) || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %s", err, want)
			}
		})
	}
}

func TestAWorkerNamesThePermissionThatItLacks(t *testing.T) {
	t.Parallel()
	for without, want := range map[string]string{
		"_INBOX_worker.>":   `Subscription to "_INBOX_worker.`,
		"pepfleet.roll":     `Subscription to "pepfleet.roll"`,
		"pepfleet.v2.job.*": `Publish to "pepfleet.v2.job.`,
	} {
		t.Run(without, func(t *testing.T) {
			t.Parallel()
			dispatchers, workers := documentedUsers(t, "worker", without)
			conn := dispatchers.connect()
			go func() {
				_ = dispatcher.Run(t.Context(), conn, numbers("copy", 1, dispatcher.Task{}), dispatcher.Config{})
			}()
			ctx, cancel := context.WithTimeout(t.Context(), time.Minute)
			defer cancel()
			err := worker.Run(ctx, workers.connect(), worker.Config{Kinds: []worker.Kind{copier(nil)}})
			if !errors.Is(err, fleet.ErrDenied) || !strings.Contains(err.Error(), want) {
				t.Errorf("got %v, want %s", err, want)
			}
		})
	}
}

func TestAWorkerThatMayNotAnswerAStatusRequestWarnsAndGoesOn(t *testing.T) {
	t.Parallel()
	dispatchers, workers := documentedUsers(t, "", "")
	warnings := make(chan string, 100)
	log := writerFunc(func(line []byte) (int, error) {
		warnings <- string(line)
		return len(line), nil
	})
	logger := slog.New(slog.NewTextHandler(log, &slog.HandlerOptions{Level: slog.LevelWarn}))
	workers.start(workers.connect(), worker.Config{Logger: logger}, nil)
	if err := dispatchers.connect().PublishRequest("pepfleet.status", "elsewhere", nil); err != nil {
		t.Fatal(err)
	}
	if warning := <-warnings; !strings.Contains(warning, "denies a permission") {
		t.Error(warning)
	}
	dispatchers.mustRun(1, inputs(3, 1))
}

// mustUseTheQueue runs a job, and wants its worker to have joined the queue in a domain.
func mustUseTheQueue(dispatchers, workers, withJetStream *testFleet, domain string) {
	workers.start(workers.connect(), worker.Config{Slots: 2, JetStreamDomain: domain}, nil)
	cfg := failingOnRetries(dispatchers.T)
	cfg.JetStreamDomain = domain
	if err := dispatchers.run(cfg, 2, inputs(6, 300<<10), io.Discard); err != nil {
		dispatchers.Fatal(err)
	}
	withJetStream.await("the worker's consumer", func() bool { return withJetStream.queueState().Consumers == 1 })
}

func TestALeafNodeWithSmallerMessagesAndNoJetStreamOfItsOwn(t *testing.T) {
	t.Parallel()
	for _, onLeaf := range []string{"worker", "dispatcher"} {
		t.Run(onLeaf, func(t *testing.T) {
			t.Parallel()
			const accounts = "accounts {LAB {jetstream: enabled, users: [{user: lab, password: lab}]}}\n"
			hub, hubServer := startServer(t, accounts+`jetstream {store_dir: STORE, domain: hub}, leafnodes {listen: "127.0.0.1:-1"}`)
			hub = hub.as("lab")
			status, err := hubServer.Varz(nil)
			if err != nil {
				t.Fatal(err)
			}
			hubAddress := net.JoinHostPort("127.0.0.1", fmt.Sprint(status.LeafNode.Port))
			leaf, _ := startServer(t, `max_payload: 32KB, leafnodes {remotes: [{url: "nats://lab:lab@`+hubAddress+`"}]}`)
			conn := leaf.connect()
			leaf.await("the leaf's link", func() bool { return fleet.OpenStream(t.Context(), conn, "hub") == nil })

			if err := fleet.OpenStream(t.Context(), conn, "other"); !errors.Is(err, fleet.ErrNoJetStream) {
				t.Errorf("in a domain that is not there: %v", err)
			}
			if onLeaf == "worker" {
				mustUseTheQueue(hub, leaf, hub, "hub")
			} else {
				mustUseTheQueue(leaf, hub, hub, "hub")
			}
		})
	}
}

func TestAnAccountsLimitsOnMemoryAndAcknowledgements(t *testing.T) {
	t.Parallel()
	for _, limits := range []string{
		"max_mem: 4MB, max_file: 0",
		"max_mem: 100KB, max_file: 0",
		"max_mem: 0, max_file: 10MB",
		"max_mem: 1GB, mem_max_stream_bytes: 2MB, max_bytes_required: true",
		"max_ack_pending: 10",
	} {
		t.Run(limits, func(t *testing.T) {
			t.Parallel()
			accounts := "accounts {LAB {jetstream {" + limits + "}, users: [{user: lab, password: lab}]}}"
			r, _ := startServer(t, "jetstream {store_dir: STORE}\n"+accounts)
			r = r.as("lab")
			mustUseTheQueue(r, r, r, "")
		})
	}
}
