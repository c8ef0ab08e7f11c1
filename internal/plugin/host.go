// Package plugin runs plugin processes, and distrusts them: every call has a
// deadline, every answer is checked, and no process outlives its host.
//
// A [Host] keeps a pool of processes. Each of them is a gRPC session with a
// child of the operating system, and serves one call at a time.
package plugin

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"
)

// Config adjusts a Host.
type Config struct {
	// Timeout bounds a plugin's start, and each of its calls.
	Timeout time.Duration
	// Pins, if there are any, are the SHA-256 sums of the only programs that may run.
	Pins   []string
	TmpDir string
	// Env is added to the few environment variables that plugins get.
	Env []string
	// MutualTLS has each process and its host admit only each other, by certificates that they make at the start.
	MutualTLS bool
}

// Host keeps a process for each call that is under way, so plugins need not be
// thread-safe, and one that fails takes no other call with it.
type Host struct {
	cfg Config
	// plugins and files are only changed before the first call.
	plugins []*Plugin
	files   fileStates
	// watched says that AwaitChange has been called, so a changed file will be loaded again.
	watched atomic.Bool

	mu         sync.Mutex
	running    map[*process]bool // idle or not
	idle       []*process        // the longest idle first
	closed     bool
	becameIdle *sync.Cond
}

// NewHost returns a host without plugins. Close it.
func NewHost(cfg Config) *Host {
	h := &Host{cfg: cfg, files: fileStates{}, running: map[*process]bool{}}
	h.becameIdle = sync.NewCond(&h.mu)
	return h
}

// Plugins lists those that were loaded.
func (h *Host) Plugins() []*Plugin { return h.plugins }

// Load starts a program and asks what it is. If a plugin of that name and version
// is loaded already, it returns that one. It is not safe for concurrent use.
func (h *Host) Load(ctx context.Context, path string) (*Plugin, error) {
	h.files[path] = fileState(path)
	p, err := h.start(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("plugin %s: %w", path, err)
	}
	loaded := &Plugin{Path: path, Description: p.description}
	if i := slices.IndexFunc(h.plugins, func(other *Plugin) bool { return other.Ref().ID() == loaded.Ref().ID() }); i >= 0 {
		h.discard(p)
		return h.plugins[i], nil
	}
	h.plugins = append(h.plugins, loaded)
	h.putIdle(p)
	return loaded, nil
}

func (h *Host) checkPin(path string) error {
	if len(h.cfg.Pins) == 0 {
		return nil
	}
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return err
	}
	sum := hex.EncodeToString(hash.Sum(nil))
	if !slices.ContainsFunc(h.cfg.Pins, func(pin string) bool { return strings.EqualFold(pin, sum) }) {
		return fmt.Errorf("it was not run, since its SHA-256 is %s, which is not pinned", sum)
	}
	return nil
}

// Close ends every process, also in the middle of a call.
func (h *Host) Close() {
	h.mu.Lock()
	running := h.running
	h.running, h.idle = map[*process]bool{}, nil
	h.closed = true
	h.mu.Unlock()
	var closing sync.WaitGroup
	for p := range running {
		closing.Go(p.close)
	}
	closing.Wait()
}

// crashTries is how often a call is made, each time in a new process, while the plugin crashes.
const crashTries = 3

// request is one exchange with a plugin, and the check of its answer.
type request func(context.Context, *grpc.ClientConn) error

// call runs a request on a plugin. Its errors name the plugin, and end with the last lines of its stderr.
func (h *Host) call(ctx context.Context, ref Ref, run request) (err error) {
	i := slices.IndexFunc(h.plugins, func(p *Plugin) bool { return p.Ref().ID() == ref.ID() })
	if i < 0 {
		return fmt.Errorf("plugin %s is not loaded here", ref.ID())
	}
	path := h.plugins[i].Path
	for range crashTries {
		err = h.callOnce(ctx, path, ref, run)
		if err == nil {
			return nil
		}
		if !errors.Is(err, errCrashed) {
			return h.unfitIfChanged(path, fmt.Errorf("plugin %s: %w", ref.ID(), err))
		}
	}
	return h.unfitIfChanged(path, fmt.Errorf("plugin %s, in %d tries: %w", ref.ID(), crashTries, err))
}

// callOnce runs a request on one process, which it keeps for the next call only if all went well.
func (h *Host) callOnce(ctx context.Context, path string, ref Ref, run request) (err error) {
	p := h.takeIdle(path, ref.Options)
	if p == nil {
		h.endSpares(path)
		if p, err = h.start(ctx, path); err != nil {
			return err
		}
	}
	if err := p.callAs(ctx, ref, run); err != nil {
		h.discard(p)
		return err
	}
	h.putIdle(p)
	return nil
}
