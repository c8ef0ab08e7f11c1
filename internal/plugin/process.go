package plugin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/go-hclog"
	goplugin "github.com/hashicorp/go-plugin"
	"github.com/hashicorp/go-plugin/runner"
	"google.golang.org/grpc"
	"google.golang.org/grpc/codes"
	"google.golang.org/grpc/status"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

var (
	errCrashed = errors.New("it crashed")
	errHung    = errors.New("it hangs")
)

// These three return the errors of a plugin that was too late, at each stage of its life.

func notStarted(timeout time.Duration) error {
	return fmt.Errorf("it did not answer within %s of its start; is it a pepfleet plugin? If so, --plugin-start-timeout allows more",
		timeout)
}

func notLoaded(timeout time.Duration) error {
	return fmt.Errorf("it was not ready within %s; --plugin-start-timeout allows more (on a fleet, the worker's)", timeout)
}

func notAnswered(timeout time.Duration) error {
	return fmt.Errorf("%w: no answer within %s; --plugin-timeout allows more (on a fleet, the worker's)", errHung, timeout)
}

const (
	// grpcWindow lets a whole batch through without waiting for flow control.
	grpcWindow = 4 << 20
	// grpcBuffer lets it through in few system calls.
	grpcBuffer = 256 << 10
	// longestSocketDir leaves room in the 104 bytes that the path of a socket may have.
	longestSocketDir = 55
	// exitWait is how long after a lost connection its process may take to be found dead.
	exitWait = time.Second
	// A call that is no longer wanted may finish if its process took over slowStart to start, but for no more than longestGrace.
	slowStart    = time.Second
	longestGrace = 5 * time.Second
)

// process is a running plugin, used by one caller at a time.
type process struct {
	child
	timeout, handshakeTimeout, loadTimeout time.Duration

	session *goplugin.Client
	conn    *grpc.ClientConn

	description *pluginv1.Description
	configured  bool              // a process takes options only once
	options     map[string]string // those that it took
	hasModel    bool              // it has been told to load its model
	startTime   time.Duration     // how long all that took
	expiry      *time.Timer       // ends an idle process
	idleSince   time.Time
	hasWorked   bool
}

// newProcess prepares a process, which open then starts.
func newProcess(path string, cfg Config) *process {
	p := &process{
		child: child{path: path}, timeout: cfg.Timeout,
		handshakeTimeout: cmp.Or(cfg.HandshakeTimeout, cfg.Timeout), loadTimeout: cmp.Or(cfg.LoadTimeout, cfg.Timeout),
	}
	p.life, p.setExited = context.WithCancel(context.Background())
	p.printed.onFlood = p.kill
	tmpDir := cmp.Or(cfg.TmpDir, os.TempDir())
	sockets := tmpDir
	if len(sockets) > longestSocketDir && os.PathSeparator == '/' {
		sockets = "/tmp"
	}
	p.session = goplugin.NewClient(&goplugin.ClientConfig{
		HandshakeConfig:  pluginv1.Handshake(),
		VersionedPlugins: map[int]goplugin.PluginSet{pluginv1.Version: pluginv1.Set(nil)},
		AllowedProtocols: []goplugin.Protocol{goplugin.ProtocolGRPC},
		SkipHostEnv:      true,
		AutoMTLS:         cfg.MutualTLS,
		StartTimeout:     p.handshakeTimeout,
		UnixSocketConfig: &goplugin.UnixSocketConfig{TempDir: sockets},
		Logger:           hclog.NewNullLogger(),
		SyncStdout:       &p.printed,
		SyncStderr:       io.MultiWriter(&p.stderr, &p.printed),
		GRPCDialOptions: []grpc.DialOption{
			grpc.WithInitialWindowSize(grpcWindow),
			grpc.WithInitialConnWindowSize(grpcWindow),
			grpc.WithReadBufferSize(grpcBuffer),
			grpc.WithWriteBufferSize(grpcBuffer),
			grpc.WithDefaultCallOptions(grpc.ForceCodecV2(pluginv1.Codec())),
			grpc.WithContextDialer(p.dial),
			grpc.WithUnaryInterceptor(p.traceCall),
		},
		RunnerFunc: func(_ hclog.Logger, spec *exec.Cmd, socketDir string) (runner.Runner, error) {
			p.socketDir = socketDir
			p.env = slices.Concat(spec.Env, cfg.Env, []string{"PATH=" + os.Getenv("PATH"), "TMPDIR=" + tmpDir})
			return &p.child, nil
		},
	})
	return p
}

// open starts the program, and has it describe itself.
func (p *process) open(ctx context.Context) error {
	defer p.addStartTime(time.Now())
	defer context.AfterFunc(ctx, p.kill)()
	defer func() { _ = os.RemoveAll(p.socketDir) }()
	protocol, err := p.session.Client()
	if err != nil {
		return p.explainStart(ctx, err)
	}
	overGRPC, ok := protocol.(*goplugin.GRPCClient)
	if !ok {
		return errors.New("it does not speak gRPC")
	}
	p.conn = overGRPC.Conn
	return p.call(ctx, p.handshakeTimeout, notStarted, func(ctx context.Context, conn grpc.ClientConnInterface) (err error) {
		request := &pluginv1.DescribeRequest{Revision: pluginv1.Revision}
		if p.description, err = pluginv1.NewPluginClient(conn).Describe(ctx, request); err != nil {
			return err
		}
		return p.description.Check()
	})
}

// explainStart says why go-plugin could not start the program. Its errors differ only in their text.
func (p *process) explainStart(ctx context.Context, err error) error {
	switch text := err.Error(); {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case p.cmd == nil:
		return fmt.Errorf("cannot start it: %w", explainExec(p.path, err))
	case p.printed.flooded.Load():
		err = errFlooded
	case strings.HasPrefix(text, "incompatible API version"):
		err = fmt.Errorf("it speaks another protocol than version %d; rebuild it, or upgrade pepfleet (%w)", pluginv1.Version, err)
	case strings.HasPrefix(text, "timeout"):
		err = notStarted(p.handshakeTimeout)
	case p.awaitExit():
		err = fmt.Errorf("%w before it answered (%s); is it a pepfleet plugin?", errCrashed, p.cmd.ProcessState)
	}
	return p.killWithError(err)
}

// accepts reports whether the process can serve a call with these options.
func (p *process) accepts(options map[string]string) bool {
	return !p.configured || maps.Equal(p.options, options)
}

// has reports whether the process is ready for a call with that setup.
func (p *process) has(wanted setup) bool {
	return p.configured && maps.Equal(p.options, wanted.options) && (p.hasModel || !wanted.model || !p.description.GetLoads())
}

// setUp gives the process what it lacks of a setup whose options it accepts.
func (p *process) setUp(ctx context.Context, wanted setup) error {
	defer p.addStartTime(time.Now())
	timeout := max(p.loadTimeout, time.Duration(p.description.GetLoadSeconds())*time.Second)
	if !p.configured {
		p.configured = true
		p.options = maps.Clone(wanted.options)
		if err := p.call(ctx, timeout, notLoaded, p.configure); err != nil {
			return err
		}
	}
	if p.has(wanted) {
		return nil
	}
	p.hasModel = true
	return p.call(ctx, timeout, notLoaded, loadModel)
}

func (p *process) addStartTime(since time.Time) { p.startTime += time.Since(since) }

func (p *process) configure(ctx context.Context, conn grpc.ClientConnInterface) error {
	_, err := pluginv1.NewPluginClient(conn).Configure(ctx, &pluginv1.ConfigureRequest{Options: p.options})
	return err
}

func loadModel(ctx context.Context, conn grpc.ClientConnInterface) error {
	_, err := pluginv1.NewExtensionClient(conn).Load(ctx, &pluginv1.LoadRequest{})
	return err
}

// work runs the request for a batch. Interrupting a request ends its process,
// so a process that was slow to start gets a little time to finish.
func (p *process) work(ctx context.Context, run request) error {
	if p.startTime < slowStart {
		return p.call(ctx, p.timeout, notAnswered, run)
	}
	lenient, interrupt := context.WithCancelCause(context.WithoutCancel(ctx))
	defer interrupt(nil)
	grace := min(p.startTime, longestGrace)
	defer context.AfterFunc(ctx, func() {
		fleet.Sleep(lenient, grace)
		interrupt(context.Cause(ctx))
	})()
	return p.call(lenient, p.timeout, notAnswered, run)
}

// call runs a request with a deadline, and explains its failure. After an error the process must be discarded.
func (p *process) call(ctx context.Context, timeout time.Duration, tooLate func(time.Duration) error, run request) error {
	p.printed.count.Store(0)
	// This is not a gRPC deadline, since the plugin's side would race with the host to report that.
	bounded, cancel := context.WithCancel(ctx)
	defer cancel()
	defer time.AfterFunc(timeout, cancel).Stop()
	err := run(bounded, p.conn)
	grpcStatus, fromGRPC := status.FromError(err)
	switch {
	case p.printed.flooded.Load():
		err = errFlooded
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case !fromGRPC:
		err = fmt.Errorf("its answer is not valid: %w", err)
	case bounded.Err() != nil:
		err = tooLate(timeout)
	case p.description == nil && strings.Contains(grpcStatus.Message(), "authentication handshake failed"):
		err = errors.New("it does not offer the mutual TLS that --plugin-tls asks for")
	case grpcStatus.Code() == codes.ResourceExhausted:
		err = fmt.Errorf("a message is too large for one side: %.300s", grpcStatus.Message())
	case grpcStatus.Code() != codes.Unavailable && grpcStatus.Code() != codes.Canceled:
		err = errors.New(printable(fmt.Sprintf("%.1000s", grpcStatus.Message())))
	case p.awaitExit():
		err = fmt.Errorf("%w (%s)", errCrashed, p.cmd.ProcessState)
	default:
		err = fmt.Errorf("%w: the connection to it broke", errCrashed)
	}
	return p.killWithError(err)
}

// killWithError ends the process, and adds the last lines of its stderr to err.
func (p *process) killWithError(err error) error {
	p.kill()
	p.awaitExit()
	if lines := p.stderr.lastLines(); lines != "" {
		return fmt.Errorf("%w\nthe last lines that it printed:\n%s", err, lines)
	}
	return err
}

// close kills the process without asking it to exit, since it has nothing to save and may not be listening.
func (p *process) close() {
	p.kill()
	p.session.Kill()
}
