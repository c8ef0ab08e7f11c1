package plugin

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"errors"
	"io"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"sync"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// child is the operating system's process of a plugin, as go-plugin's runner.Runner. Unlike
// the library's own runner, it ends the process when the host ends, and bounds its output.
type child struct {
	path      string
	env       []string
	socketDir string
	// network and address are where the plugin listens, from its handshake.
	network, address string

	printed   outputLimit // counts stdout and stderr
	stderr    stderrTail
	handshake *io.PipeReader // gives go-plugin the one line of stdout that it reads

	// life is done once the process has exited. Only setExited ends it.
	life      context.Context
	setExited context.CancelFunc

	mu     sync.Mutex
	cmd    *exec.Cmd // nil unless it has started
	killed bool
}

// Start runs the program directly, never through a shell or the PATH.
func (c *child) Start(context.Context) error {
	path, err := filepath.Abs(c.path)
	if err != nil {
		return err
	}
	stdout, toStdout := io.Pipe()
	cmd := &exec.Cmd{
		Path:        path,
		Env:         c.env,
		SysProcAttr: processAttributes(),
		Stdout:      toStdout,
		Stderr:      io.MultiWriter(&c.stderr, &c.printed),
		WaitDelay:   exitWait / 2, // A child of the plugin may hold its output open.
	}
	// Nothing is written to this pipe. It closes when the host ends, which tells the plugin to exit.
	if _, err := cmd.StdinPipe(); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.killed {
		return os.ErrProcessDone
	}
	if err := cmd.Start(); err != nil {
		return cmp.Or(errors.Unwrap(err), err) // The path is in every message already.
	}
	c.cmd = cmd
	var toHandshake *io.PipeWriter
	c.handshake, toHandshake = io.Pipe()
	release := killGroupWithHost(cmd.Process)
	go findHandshake(io.TeeReader(stdout, &c.printed), toHandshake)
	go func() {
		_ = cmd.Wait()
		killGroup(cmd.Process)
		release()
		_ = toStdout.Close()
		c.setExited()
	}()
	return nil
}

// findHandshake passes on only the handshake line, so that a plugin may print others. It reads stdout to its end.
func findHandshake(stdout io.Reader, to io.WriteCloser) {
	defer func() { _ = to.Close() }()
	lines := bufio.NewReader(stdout)
	for {
		line, err := lines.ReadSlice('\n')
		if err == nil && isHandshake(line) {
			_, _ = to.Write(line)
			break
		}
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			break
		}
	}
	_, _ = io.Copy(io.Discard, lines)
}

// isHandshake recognises a line such as 1|1|unix|/tmp/socket|grpc.
func isHandshake(line []byte) bool {
	return bytes.Count(line, []byte("|")) >= 3 && line[0] >= '0' && line[0] <= '9'
}

// kill ends the process and its children, or keeps it from starting.
func (c *child) kill() {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.killed = true
	if c.cmd != nil && !c.hasExited() {
		killGroup(c.cmd.Process)
	}
}

func (c *child) hasExited() bool { return c.life.Err() != nil }

// awaitExit reports whether the process has ended within exitWait.
func (c *child) awaitExit() bool { return !fleet.Sleep(c.life, exitWait) }

func (c *child) Wait(context.Context) error {
	<-c.life.Done()
	return nil
}

func (c *child) Kill(context.Context) error {
	c.kill()
	return nil
}

func (c *child) ID() string {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.cmd == nil {
		return ""
	}
	return strconv.Itoa(c.cmd.Process.Pid)
}

func (c *child) Name() string                  { return c.path }
func (c *child) Stdout() io.ReadCloser         { return c.handshake }
func (*child) Stderr() io.ReadCloser           { return io.NopCloser(strings.NewReader("")) }
func (*child) Diagnose(context.Context) string { return "" }

// dial removes the socket's file once it is connected, so that even SIGKILL leaves none behind.
func (c *child) dial(ctx context.Context, _ string) (net.Conn, error) {
	defer os.RemoveAll(c.socketDir)
	return new(net.Dialer).DialContext(ctx, c.network, c.address)
}

// PluginToHost takes the address from the handshake, and refuses one that is not on this machine.
func (c *child) PluginToHost(network, address string) (string, string, error) {
	if network != "unix" && !strings.HasPrefix(address, "127.0.0.1:") {
		return "", "", errors.New("it must listen on a Unix socket or on 127.0.0.1")
	}
	c.network, c.address = network, address
	return network, address, nil
}

func (*child) HostToPlugin(network, address string) (string, string, error) {
	return network, address, nil
}
