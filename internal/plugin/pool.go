package plugin

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"
	"sync"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

const (
	// idleTime is how long a process is kept for the next call. One that was slow to start is kept for idlePerStart times its start.
	idleTime     = time.Minute
	idlePerStart = 30
	// startCost is about what starting a process takes. A call first waits that long
	// for a busy one, so that a fast plugin gets no more processes than it needs.
	startCost = 30 * time.Millisecond
	// maxSpares is how many idle processes with other options may stay when one more has to start.
	maxSpares = 4
	// Where a plugin allows no further process, one with other options is replaced once it has been idle for a
	// tenth of its start. A call that has waited for ten starts replaces it between two calls, so that it gets its turn.
	replaceRatio = 10
)

var (
	errClosed   = errors.New("pepfleet is shutting down")
	errDraining = fmt.Errorf("%w, since it is leaving and all processes of the plugin are busy", fleet.ErrUnfit)
)

// program is a plugin's file as it was loaded.
type program struct {
	path        string
	file        os.FileInfo
	sha256      string
	description *pluginv1.Description
}

// setup is what a process must have been given before it serves a call.
type setup struct {
	options map[string]string
	// model says that the call needs the plugin's model, if it has one.
	model bool
}

func (s setup) key() string { return fmt.Sprintf("%q %t", s.options, s.model) }

// demand counts the calls that wait for a process with one setup, and the processes that are being prepared for them.
type demand struct {
	waiting, preparing int
	// failures are those of preparations. Each ends one waiting call.
	failures []error
}

// pool has the processes of one program. It prepares them in the background, for whichever call waits when they
// are ready. So a call that is given up does not take a half-loaded model with it.
type pool struct {
	program
	cfg Config

	mu               sync.Mutex
	changed          *sync.Cond
	running          map[*process]bool // idle or not
	idle             []*process        // the longest idle first
	demands          map[string]*demand
	closed, draining bool
}

func newPool(cfg Config, loaded program, first *process) *pool {
	p := &pool{program: loaded, cfg: cfg, running: map[*process]bool{}, demands: map[string]*demand{}}
	p.changed = sync.NewCond(&p.mu)
	if first != nil {
		p.running[first] = true
		p.update(func() { p.putIdle(first) })
	}
	return p
}

// update makes a change that calls may be waiting for.
func (p *pool) update(change func()) {
	p.mu.Lock()
	defer p.mu.Unlock()
	change()
	p.changed.Broadcast()
}

// call runs a request on one process, which it keeps for the next call only if all went well.
func (p *pool) call(ctx context.Context, wanted setup, run request) error {
	taken, err := p.take(ctx, wanted)
	if err != nil {
		return err
	}
	if err := taken.work(ctx, run); err != nil {
		p.discard(taken)
		return err
	}
	taken.hasWorked = true
	p.update(func() { p.putIdle(taken) })
	return nil
}

// take waits for an idle process with a setup, and has one prepared if need be.
func (p *pool) take(ctx context.Context, wanted setup) (*process, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	key := wanted.key()
	if p.demands[key] == nil {
		p.demands[key] = new(demand)
	}
	d := p.demands[key]
	d.waiting++
	defer func() {
		d.waiting--
		p.tidy(key)
	}()

	began := time.Now()
	hasWaited := len(p.running) == len(p.idle)
	recheck := time.AfterFunc(startCost, func() { p.update(func() { hasWaited = true }) })
	defer recheck.Stop()
	defer context.AfterFunc(ctx, func() { p.update(func() {}) })()
	for {
		switch {
		case ctx.Err() != nil:
			return nil, context.Cause(ctx)
		case p.closed:
			return nil, errClosed
		case len(d.failures) > 0:
			failure := d.failures[0]
			d.failures = d.failures[1:]
			return nil, failure
		}
		if ready := p.takeIdle(func(idle *process) bool { return idle.has(wanted) }); ready != nil {
			return ready, nil
		}
		if hasWaited && d.preparing < d.waiting {
			begun := p.beginPreparing(ctx, wanted, d, time.Since(began))
			if !begun && p.draining {
				return nil, errDraining
			}
			if !begun && len(p.idle) > 0 { // No event tells when an idle process may be replaced.
				recheck.Reset(startCost)
			}
		}
		p.changed.Wait()
	}
}

// tidy forgets the failures that no call is left to take, and a demand that has ended.
func (p *pool) tidy(key string) {
	d := p.demands[key]
	d.failures = d.failures[:min(len(d.failures), d.waiting)]
	if d.waiting == 0 && d.preparing == 0 {
		delete(p.demands, key)
	}
}

// takeIdle returns the suitable process that was used last, or nil.
func (p *pool) takeIdle(suitable func(*process) bool) *process {
	for i, idle := range slices.Backward(p.idle) {
		// If its timer cannot be stopped, the process is being ended.
		if suitable(idle) && !idle.hasExited() && idle.expiry.Stop() {
			p.idle = slices.Delete(p.idle, i, i+1)
			return idle
		}
	}
	return nil
}

// beginPreparing gives a setup to an idle process that can take it, or else to a new one.
// It reports false if the plugin has all the processes that it wants, and none can be replaced yet.
func (p *pool) beginPreparing(ctx context.Context, wanted setup, d *demand, waited time.Duration) bool {
	var surplus []*process
	chosen := p.takeIdle(func(idle *process) bool { return idle.accepts(wanted.options) })
	if chosen == nil {
		surplus = p.removeSurplus(waited)
		if p.isFull() {
			return false
		}
		chosen = newProcess(p.path, p.cfg)
		p.running[chosen] = true
	}
	d.preparing++
	go func() {
		for _, old := range surplus {
			old.close()
		}
		err := p.prepare(context.WithoutCancel(ctx), chosen, wanted)
		if err != nil {
			chosen.close()
		}
		p.update(func() {
			d.preparing--
			if err == nil {
				p.putIdle(chosen)
			} else {
				delete(p.running, chosen)
				d.failures = append(d.failures, err)
			}
			p.tidy(wanted.key())
		})
	}()
	return true
}

func (p *pool) isFull() bool {
	most := int(p.description.GetProcesses())
	return most > 0 && len(p.running) >= most
}

// removeSurplus makes room for a new process. It takes the processes that have been idle longest out of the pool, and returns them.
func (p *pool) removeSurplus(waited time.Duration) (surplus []*process) {
	for len(p.idle) > maxSpares || len(p.idle) > 0 && p.isFull() && mayReplace(p.idle[0], waited) {
		oldest := p.idle[0]
		oldest.expiry.Stop()
		p.idle = slices.Delete(p.idle, 0, 1)
		delete(p.running, oldest)
		surplus = append(surplus, oldest)
	}
	return surplus
}

// mayReplace keeps calls with different options from ending each other's process after every call, or even before its first.
func mayReplace(idle *process, waited time.Duration) bool {
	isOverdue := waited > replaceRatio*max(startCost, idle.startTime)
	return time.Since(idle.idleSince) > max(startCost, idle.startTime/replaceRatio) || isOverdue && idle.hasWorked
}

// prepare starts a process unless it runs already, and gives it a setup.
func (p *pool) prepare(ctx context.Context, chosen *process, wanted setup) error {
	if chosen.description == nil {
		if err := p.checkUnchanged(); err != nil {
			return err
		}
		if err := chosen.open(ctx); err != nil {
			return err
		}
		// The file may have been replaced just before it was started, and a script may start another program than before.
		if err := p.checkUnchanged(); err != nil {
			return err
		}
		if id := idOf(chosen.description); id != idOf(p.description) {
			return fmt.Errorf("the program has been replaced by %s while the job ran; run the job again", id)
		}
	}
	return chosen.setUp(ctx, wanted)
}

// putIdle keeps a process for the next call. The caller holds the lock.
func (p *pool) putIdle(idle *process) {
	idle.expiry = time.AfterFunc(max(idleTime, idlePerStart*idle.startTime), func() { p.discard(idle) })
	idle.idleSince = time.Now()
	p.idle = append(p.idle, idle)
}

// discard ends a process, and only then gives its place to another, which may need the same memory.
func (p *pool) discard(old *process) {
	old.close()
	p.update(func() {
		delete(p.running, old)
		p.idle = slices.DeleteFunc(p.idle, func(other *process) bool { return other == old })
	})
}

// close ends every process, also in the middle of a call.
func (p *pool) close() {
	var running map[*process]bool
	p.update(func() {
		running = p.running
		p.running = map[*process]bool{}
		p.idle = nil
		p.closed = true
	})
	var closing sync.WaitGroup
	for old := range running {
		closing.Go(old.close)
	}
	closing.Wait()
}
