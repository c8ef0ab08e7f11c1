// Package plugin runs plugin processes, and distrusts them: every call has a
// deadline, every answer is checked, and no process outlives its host.
//
// A [Host] keeps a pool of processes for each plugin. Each of them is a gRPC session with a child
// of the operating system, and serves one call at a time. The host divides work into calls by what
// it has been found to cost, and can send those calls to the workers of a [Fleet].
package plugin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"google.golang.org/grpc"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// Config adjusts a Host.
type Config struct {
	// Timeout bounds each call for a batch.
	Timeout time.Duration
	// HandshakeTimeout bounds the time until a new process answers. LoadTimeout bounds the calls in which
	// it then takes its options and loads its model. Each is the same as Timeout unless it is set.
	HandshakeTimeout, LoadTimeout time.Duration
	// Pins, if there are any, are the only builds that may run.
	Pins   Pins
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
	// plugins and files are only changed while no call is under way.
	plugins []*Plugin
	files   fileStates
	// watched says that AwaitChange has been called, so a changed file will be loaded again.
	watched atomic.Bool
	paces   paces
}

// NewHost returns a host without plugins. Close it.
func NewHost(cfg Config) *Host { return &Host{cfg: cfg, files: fileStates{}} }

// Plugins lists those that were loaded or adopted.
func (h *Host) Plugins() []*Plugin { return h.plugins }

// Load starts a program and asks what it is. If the same build of that plugin
// is loaded already, it returns that one. It is not safe for concurrent use.
func (h *Host) Load(ctx context.Context, path string) (*Plugin, error) {
	if i := slices.IndexFunc(h.plugins, func(p *Plugin) bool { return p.Path == path }); i >= 0 {
		h.files[path] = h.plugins[i].pool.file
		return h.plugins[i], nil
	}
	file := fileState(path)
	h.files[path] = file
	processes, err := openPool(ctx, h.cfg, path, file)
	if err != nil {
		return nil, fmt.Errorf("plugin %s: %w", path, err)
	}
	loaded := &Plugin{
		Path: path, SHA256: processes.sha256, Description: processes.description,
		accepted: h.cfg.Pins.Accepting(processes.sha256), pool: processes,
	}
	isSame := func(other *Plugin) bool {
		return other.Ref().ID() == loaded.Ref().ID() && other.SHA256 == loaded.SHA256
	}
	if i := slices.IndexFunc(h.plugins, isSame); i >= 0 {
		processes.close()
		return h.plugins[i], nil
	}
	h.plugins = append(h.plugins, loaded)
	return loaded, nil
}

// Close ends every process, also in the middle of a call.
func (h *Host) Close() {
	var closing sync.WaitGroup
	for _, p := range h.plugins {
		if p.pool != nil {
			closing.Go(p.pool.close)
		}
	}
	closing.Wait()
}

// find returns the plugin that ref names.
func (h *Host) find(ref Ref) (*Plugin, error) {
	i := slices.IndexFunc(h.plugins, func(p *Plugin) bool { return p.IsNamedBy(ref) })
	if i < 0 {
		return nil, fmt.Errorf("plugin %s is not loaded here", ref.Build())
	}
	return h.plugins[i], nil
}

// Describe returns what a plugin has said of itself, or nil if it is not loaded.
func (h *Host) Describe(ref Ref) *pluginv1.Description {
	p, err := h.find(ref)
	if err != nil {
		return nil
	}
	return p.Description
}

// Verify starts the plugin with its options, so that bad ones are found before any work is done. It loads no model.
func (h *Host) Verify(ctx context.Context, ref Ref) error {
	p, err := h.find(ref)
	if err != nil {
		return err
	}
	if p.pool == nil {
		_, err := ask(ctx, p.fleet, Call{Ref: ref, Method: configureMethod})
		return err
	}
	return h.call(ctx, p, setup{options: ref.Options}, func(context.Context, grpc.ClientConnInterface) error { return nil })
}

// crashTries is how often a call is made, each time in a new process, while the plugin crashes.
const crashTries = 3

// request is one exchange with a plugin, and the check of its answer.
type request func(context.Context, grpc.ClientConnInterface) error

// call runs a request on a process of this host. Its errors name the plugin, and end with the last lines of its stderr.
func (h *Host) call(ctx context.Context, p *Plugin, wanted setup, run request) (err error) {
	for range crashTries {
		err = p.pool.call(ctx, wanted, run)
		if err == nil {
			return nil
		}
		if !errors.Is(err, errCrashed) {
			return h.unfitIfChanged(p.Path, fmt.Errorf("plugin %s: %w", p.Ref().ID(), err))
		}
	}
	return h.unfitIfChanged(p.Path, fmt.Errorf("plugin %s, in %d tries: %w", p.Ref().ID(), crashTries, err))
}
