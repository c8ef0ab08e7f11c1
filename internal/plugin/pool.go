package plugin

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

const (
	// idleTime is how long a process is kept for the next call.
	idleTime = time.Minute
	// startCost is about what starting a process takes. A call waits that long
	// for a busy one first, so a fast plugin gets no more processes than it needs.
	startCost = 30 * time.Millisecond
	// spares is how many idle processes, with other options, may stay when one more has to start.
	spares = 4
)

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

// unpark returns an idle process that has these options or none yet, or nil if one has to start.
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

// park keeps a process for the next call.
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
