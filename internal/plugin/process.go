package plugin

import (
	"cmp"
	"context"
	"errors"
	"fmt"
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

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

var errCrashed = errors.New("it crashed")

const (
	// window lets a whole batch through without waiting for flow control, and buffer in few system calls.
	window, buffer = 4 << 20, 256 << 10
	// longestSocketDir leaves room in the 104 bytes that the path of a socket may have.
	longestSocketDir = 55
	// exitWait is how long after a lost connection its process may take to be found dead.
	exitWait = time.Second
)

// client has the connection too, for calls that reuse their answer's memory.
type client struct {
	pluginv1.PluginClient
	conn *grpc.ClientConn
}

// process is a running plugin, used by one caller at a time.
type process struct {
	*child
	timeout time.Duration
	session *goplugin.Client
	client  client

	description *pluginv1.Description
	// options is empty until the plugin is configured.
	options string
	expiry  *time.Timer
}

func newProcess(path string, cfg Config) *process {
	p := &process{child: newChild(path), timeout: cfg.Timeout}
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
		StartTimeout:     cfg.Timeout,
		UnixSocketConfig: &goplugin.UnixSocketConfig{TempDir: sockets},
		Logger:           hclog.NewNullLogger(),
		SyncStdout:       p.output.muted(),
		SyncStderr:       p.output,
		GRPCDialOptions: []grpc.DialOption{
			grpc.WithInitialWindowSize(window), grpc.WithInitialConnWindowSize(window), grpc.WithReadBufferSize(buffer), grpc.WithWriteBufferSize(buffer),
			grpc.WithDefaultCallOptions(grpc.ForceCodecV2(pluginv1.Codec())), grpc.WithContextDialer(p.dial), grpc.WithUnaryInterceptor(p.traced),
		},
		RunnerFunc: func(_ hclog.Logger, spec *exec.Cmd, socketDir string) (runner.Runner, error) {
			p.socketDir, p.env = socketDir, slices.Concat(spec.Env, cfg.Env, []string{"PATH=" + os.Getenv("PATH"), "TMPDIR=" + tmpDir})
			return p.child, nil
		},
	})
	return p
}

// open starts the program, and has it describe itself.
func (p *process) open(ctx context.Context) error {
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
	p.client = client{pluginv1.NewPluginClient(overGRPC.Conn), overGRPC.Conn}
	return p.call(ctx, func(ctx context.Context) (err error) {
		if p.description, err = p.client.Describe(ctx, &pluginv1.DescribeRequest{}); err == nil {
			err = p.description.Check()
		}
		return err
	})
}

func (p *process) explainStart(ctx context.Context, err error) error {
	switch text := err.Error(); {
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case p.cmd == nil:
		return fmt.Errorf("cannot start it: %w", err)
	case p.output.flooded.Load():
		err = errFlooded
	case strings.HasPrefix(text, "incompatible API version"):
		err = fmt.Errorf("it speaks another protocol than version %d; rebuild it, or upgrade pepfleet (%w)", pluginv1.Version, err)
	case strings.HasPrefix(text, "timeout"):
		err = fmt.Errorf("it did not answer within %s of its start; is it a pepfleet plugin?", p.timeout)
	case p.awaitExit(exitWait):
		err = fmt.Errorf("%w before it answered (%s); is it a pepfleet plugin?", errCrashed, p.cmd.ProcessState)
	}
	return p.withLastWords(err)
}

// call gives a request its deadline. After an error the process is dead.
func (p *process) call(ctx context.Context, request func(context.Context) error) error {
	p.output.newCall()
	// Not a gRPC deadline, which the plugin's side would race to report.
	bounded, cancel := context.WithCancel(ctx)
	defer cancel()
	defer time.AfterFunc(p.timeout, cancel).Stop()
	err := request(bounded)
	s, fromGRPC := status.FromError(err)
	switch {
	case p.output.flooded.Load():
		err = errFlooded
	case err == nil:
		return nil
	case ctx.Err() != nil:
		return context.Cause(ctx)
	case !fromGRPC:
		err = fmt.Errorf("its answer is nonsense: %w", err)
	case bounded.Err() != nil:
		err = fmt.Errorf("it hangs: no answer within %s; --plugin-timeout allows more (on a fleet, the worker's)", p.timeout)
	case s.Code() == codes.ResourceExhausted:
		err = fmt.Errorf("a message is too large for one side: %.300s", s.Message())
	case s.Code() != codes.Unavailable && s.Code() != codes.Canceled:
		err = errors.New(printable(fmt.Sprintf("%.1000s", s.Message())))
	case p.awaitExit(exitWait):
		err = fmt.Errorf("%w (%s)", errCrashed, p.cmd.ProcessState)
	default:
		err = fmt.Errorf("%w: the connection to it broke", errCrashed)
	}
	return p.withLastWords(err)
}

func (p *process) withLastWords(err error) error {
	p.kill()
	p.awaitExit(exitWait)
	if words := p.output.lastWords(); words != "" {
		return fmt.Errorf("%w\nits last words:\n%s", err, words)
	}
	return err
}

// close does not ask the plugin, which has nothing to save and may not listen.
func (p *process) close() {
	p.kill()
	p.session.Kill()
}
