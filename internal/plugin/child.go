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
	"time"
)

// child is go-plugin's runner.Runner. Unlike the library's own, it ties the
// process's life to the host's, and keeps its output bounded.
type child struct {
	path      string
	env       []string
	socketDir string
	// network and address are from the handshake.
	network, address string

	output    *transcript
	handshake *io.PipeReader
	exited    chan struct{}

	mu     sync.Mutex
	cmd    *exec.Cmd // nil unless it has started
	killed bool
}

func newChild(path string) *child {
	c := &child{path: path, exited: make(chan struct{})}
	c.output = &transcript{onFlood: c.kill}
	return c
}

// Start runs the program directly, never through a shell or the PATH.
func (c *child) Start(context.Context) error {
	path, err := filepath.Abs(c.path)
	if err != nil {
		return err
	}
	stdout, toStdout := io.Pipe()
	cmd := exec.Command(path)
	cmd.Env, cmd.SysProcAttr, cmd.Stdout, cmd.Stderr = c.env, lifeTie(), toStdout, c.output
	cmd.WaitDelay = exitWait / 2 // for a grandchild that holds its output open
	// Nothing is written to this pipe: it ends when the host does.
	if _, err := cmd.StdinPipe(); err != nil {
		return err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.killed {
		return os.ErrProcessDone
	}
	if err := cmd.Start(); err != nil {
		return cmp.Or(errors.Unwrap(err), err) // the path is in every message already
	}
	var toHandshake *io.PipeWriter
	c.cmd = cmd
	c.handshake, toHandshake = io.Pipe()
	untie := tieGroup(cmd.Process)
	go c.findHandshake(stdout, toHandshake)
	go func() {
		_ = cmd.Wait()
		killGroup(cmd.Process)
		untie()
		_ = toStdout.Close()
		close(c.exited)
	}()
	return nil
}

// findHandshake passes on that one line, so that a plugin may print others.
func (c *child) findHandshake(stdout io.Reader, to *io.PipeWriter) {
	defer func() { _ = to.Close() }()
	lines := bufio.NewReader(io.TeeReader(stdout, c.output.muted()))
	for {
		line, err := lines.ReadSlice('\n')
		if err == nil && bytes.Count(line, []byte("|")) >= 3 && line[0] >= '0' && line[0] <= '9' {
			_, _ = to.Write(line)
			break
		}
		if err != nil && !errors.Is(err, bufio.ErrBufferFull) {
			break
		}
	}
	_, _ = io.Copy(io.Discard, lines)
}

func (c *child) kill() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.killed = true; c.cmd != nil && !c.hasExited() {
		killGroup(c.cmd.Process)
	}
}

func (c *child) hasExited() bool {
	select {
	case <-c.exited:
		return true
	default:
		return false
	}
}

func (c *child) awaitExit(limit time.Duration) bool {
	select {
	case <-c.exited:
		return true
	case <-time.After(limit):
		return false
	}
}

func (c *child) Wait(context.Context) error {
	<-c.exited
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

// dial takes the socket's name away once it is connected, so that even SIGKILL leaves none behind.
func (c *child) dial(ctx context.Context, _ string) (net.Conn, error) {
	defer os.RemoveAll(c.socketDir)
	return new(net.Dialer).DialContext(ctx, c.network, c.address)
}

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
