package plugin

import (
	"context"
	"errors"
	"slices"
	"time"
)

const (
	// idleTime is how long a process is kept for the next call.
	idleTime = time.Minute
	// startCost is about what starting a process takes. A call first waits that long
	// for a busy one, so that a fast plugin gets no more processes than it needs.
	startCost = 30 * time.Millisecond
	// maxSpares is how many idle processes with other options may stay when one more has to start.
	maxSpares = 4
)

// start runs a new process of the program at path.
func (h *Host) start(ctx context.Context, path string) (*process, error) {
	if err := h.checkPin(path); err != nil {
		return nil, err
	}
	p := newProcess(path, h.cfg)
	if !h.register(p) {
		return nil, errors.New("pepfleet is shutting down")
	}
	if err := p.open(ctx); err != nil {
		h.discard(p)
		return nil, err
	}
	return p, nil
}

// register lists a process among those that Close ends. It reports false if the host is closed already.
func (h *Host) register(p *process) bool {
	h.mu.Lock()
	defer h.mu.Unlock()
	if !h.closed {
		h.running[p] = true
	}
	return !h.closed
}

// takeIdle returns an idle process that has these options or none yet, or nil if one has to start.
// If any process is busy, it waits up to startCost for one to become idle.
func (h *Host) takeIdle(path string, options map[string]string) *process {
	h.mu.Lock()
	defer h.mu.Unlock()
	giveUp := len(h.running) == len(h.idle)
	timer := time.AfterFunc(startCost, func() {
		h.mu.Lock()
		defer h.mu.Unlock()
		giveUp = true
		h.becameIdle.Broadcast()
	})
	defer timer.Stop()
	for {
		for i, p := range slices.Backward(h.idle) {
			// If its timer cannot be stopped, the process is being ended.
			if p.path == path && p.accepts(options) && !p.hasExited() && p.expiry.Stop() {
				h.idle = slices.Delete(h.idle, i, i+1)
				return p
			}
		}
		if giveUp {
			return nil
		}
		h.becameIdle.Wait()
	}
}

// endSpares ends the idle processes of a program, but for the maxSpares that were used last.
func (h *Host) endSpares(path string) {
	h.mu.Lock()
	idle := slices.DeleteFunc(slices.Clone(h.idle), func(p *process) bool { return p.path != path })
	// Once its timer is stopped, takeIdle leaves a process alone.
	surplus := slices.DeleteFunc(idle[:max(0, len(idle)-maxSpares)], func(p *process) bool { return !p.expiry.Stop() })
	h.mu.Unlock()
	for _, p := range surplus {
		h.discard(p)
	}
}

// putIdle keeps a process for the next call.
func (h *Host) putIdle(p *process) {
	h.mu.Lock()
	defer h.mu.Unlock()
	p.expiry = time.AfterFunc(idleTime, func() { h.discard(p) })
	h.idle = append(h.idle, p)
	h.becameIdle.Broadcast()
}

// discard takes a process out of the pool, and ends it.
func (h *Host) discard(p *process) {
	h.mu.Lock()
	delete(h.running, p)
	h.idle = slices.DeleteFunc(h.idle, func(other *process) bool { return other == p })
	h.mu.Unlock()
	p.close()
}
