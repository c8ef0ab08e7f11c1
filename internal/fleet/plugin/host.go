// Package plugin runs plugin processes, and distrusts them: every call has a
// deadline, every answer is checked, and no process outlives its host.
package plugin

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"
	"time"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// Ref names a plugin in a job. It holds no path: a worker runs only the programs that it was started with.
type Ref struct {
	Name    string            `json:"name"`
	Version string            `json:"version"`
	Options map[string]string `json:"options,omitempty"`
}

// ID is what a worker offers and a job needs.
func (r Ref) ID() string { return r.Name + "@" + r.Version }

// IDs returns the ID of each plugin.
func IDs(refs ...Ref) (ids []string) {
	for _, ref := range refs {
		ids = append(ids, ref.ID())
	}
	return ids
}

// String adds the options to the ID, with long values shortened.
func (r Ref) String() string {
	text := r.ID()
	for _, name := range slices.Sorted(maps.Keys(r.Options)) {
		if value := r.Options[name]; len(value) <= 40 {
			text += fmt.Sprintf(" %s=%q", name, value)
		} else {
			text += fmt.Sprintf(" %s=%.40q...", name, value)
		}
	}
	return text
}

// Plugin is a program that has described itself.
type Plugin struct {
	Path string
	*pluginv1.Description
}

// Ref names the plugin with its default options.
func (p *Plugin) Ref() Ref { return Ref{Name: p.GetName(), Version: p.GetVersion()} }

// Config adjusts a Host.
type Config struct {
	// Timeout bounds a plugin's start, and each of its calls.
	Timeout time.Duration
	// Pins, if there are any, are the SHA-256 sums of the only programs that may run.
	Pins   []string
	TmpDir string
	// Env is added to the little that plugins get of the environment.
	Env []string
}

const (
	// idleTime is how long a process is kept for the next call.
	idleTime = time.Minute
	// startCost is about what starting a process takes. A call waits that long
	// for a busy one first, so a fast plugin gets no more processes than it needs.
	startCost = 30 * time.Millisecond
	// spares is how many idle processes, with other options, may stay when one more has to start.
	spares = 4
)

// Host keeps a process for each call that is under way, so plugins need not be
// thread-safe, and one that fails takes no other call with it.
type Host struct {
	cfg Config
	// plugins and files are only changed before the first call.
	plugins []*Plugin
	files   stamps

	mu      sync.Mutex
	running map[*process]bool
	idle    []*process
	closed  bool
	parked  *sync.Cond
}

// NewHost returns a host without plugins. Close it.
func NewHost(cfg Config) *Host {
	h := &Host{cfg: cfg, files: stamps{}, running: map[*process]bool{}}
	h.parked = sync.NewCond(&h.mu)
	return h
}

// Plugins lists those that were loaded.
func (h *Host) Plugins() []*Plugin { return h.plugins }

// Load starts a program and asks what it is. It is not safe for concurrent use.
func (h *Host) Load(ctx context.Context, path string) (*Plugin, error) {
	h.files[path] = stamp(path)
	p, err := h.start(ctx, path)
	if err != nil {
		return nil, fmt.Errorf("plugin %s: %w", path, err)
	}
	loaded := &Plugin{path, p.description}
	if i := slices.IndexFunc(h.plugins, func(other *Plugin) bool { return other.Ref().ID() == loaded.Ref().ID() }); i >= 0 {
		h.discard(p)
		return h.plugins[i], nil
	}
	h.plugins = append(h.plugins, loaded)
	h.park(p)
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

func (h *Host) start(ctx context.Context, path string) (*process, error) {
	if err := h.checkPin(path); err != nil {
		return nil, err
	}
	p := newProcess(path, h.cfg)
	h.mu.Lock()
	closed := h.closed
	h.running[p] = true
	h.mu.Unlock()
	err := errors.New("pepfleet is shutting down")
	if !closed {
		err = p.open(ctx)
	}
	if err != nil {
		h.discard(p)
		return nil, err
	}
	return p, nil
}

// acquire returns a process with ref's options, for one caller.
func (h *Host) acquire(ctx context.Context, plugin *Plugin, ref Ref) (p *process, err error) {
	options := fmt.Sprintf("%q", ref.Options) // fmt sorts a map's keys
	if p = h.unpark(plugin.Path, options); p == nil {
		h.thinOut(plugin.Path)
		if p, err = h.start(ctx, plugin.Path); err != nil {
			return nil, err
		}
	}
	if now := (&Plugin{Description: p.description}).Ref(); now.ID() != ref.ID() {
		err = fmt.Errorf("the program has been replaced by %s while the job ran; run the job again", now.ID())
	} else if p.options == "" {
		p.options, err = options, p.call(ctx, func(ctx context.Context) error {
			_, err := p.client.Configure(ctx, &pluginv1.ConfigureRequest{Options: ref.Options})
			return err
		})
	}
	if err != nil {
		h.discard(p)
		return nil, err
	}
	return p, nil
}

func (h *Host) unpark(path, options string) *process {
	h.mu.Lock()
	defer h.mu.Unlock()
	overdue := len(h.running) == len(h.idle)
	timer := time.AfterFunc(startCost, func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		overdue = true
		h.parked.Broadcast()
	})
	defer timer.Stop()
	for {
		for i, p := range slices.Backward(h.idle) {
			if p.path == path && (p.options == options || p.options == "") && !p.hasExited() && p.expiry.Stop() {
				h.idle = slices.Delete(h.idle, i, i+1)
				return p
			}
		}
		if overdue {
			return nil
		}
		h.parked.Wait()
	}
}

// thinOut ends the processes of a program that have been idle the longest.
func (h *Host) thinOut(path string) {
	h.mu.Lock()
	idle := slices.DeleteFunc(slices.Clone(h.idle), func(p *process) bool { return p.path != path })
	// Once its timer is stopped, unpark leaves a process alone.
	surplus := slices.DeleteFunc(idle[:max(0, len(idle)-spares)], func(p *process) bool { return !p.expiry.Stop() })
	h.mu.Unlock()
	for _, p := range surplus {
		h.discard(p)
	}
}

func (h *Host) park(p *process) {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.idle, p.expiry = append(h.idle, p), time.AfterFunc(idleTime, func() { h.discard(p) })
	h.parked.Broadcast()
}

func (h *Host) discard(p *process) {
	h.mu.Lock()
	delete(h.running, p)
	h.idle = slices.DeleteFunc(h.idle, func(other *process) bool { return other == p })
	h.mu.Unlock()
	p.close()
}

// Close ends every process, also in the middle of a call.
func (h *Host) Close() {
	h.mu.Lock()
	running := h.running
	h.running, h.idle, h.closed = map[*process]bool{}, nil, true
	h.mu.Unlock()
	var closing sync.WaitGroup
	for p := range running {
		closing.Go(p.close)
	}
	closing.Wait()
}

// crashTries is how often a call is made, each time in a new process, while the plugin crashes.
const crashTries = 3

// call runs one request on a plugin. Its errors name the plugin and have its last words.
func (h *Host) call(ctx context.Context, ref Ref, request func(context.Context, client) error) (err error) {
	i := slices.IndexFunc(h.plugins, func(p *Plugin) bool { return p.Ref().ID() == ref.ID() })
	if i < 0 {
		return fmt.Errorf("plugin %s is not loaded here", ref.ID())
	}
	for range crashTries {
		var p *process
		if p, err = h.acquire(ctx, h.plugins[i], ref); err == nil {
			if err = p.call(ctx, func(ctx context.Context) error { return request(ctx, p.client) }); err == nil {
				h.park(p)
				return nil
			}
			h.discard(p)
		}
		if !errors.Is(err, errCrashed) {
			return fmt.Errorf("plugin %s: %w", ref.ID(), err)
		}
	}
	return fmt.Errorf("plugin %s, in %d tries: %w", ref.ID(), crashTries, err)
}
