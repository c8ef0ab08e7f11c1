// Package plugincall is the job whose tasks are single calls of a plugin. It serves a
// command that has no copy of a plugin, and any job whose plugin turns out to be slow.
//
// The tasks of other jobs are sized by their input alone, since they decide the bytes of the output and the boundaries
// of parts. With a slow plugin they are too few and too long. A worker that finds this hands its task back (HandBack).
// The command then runs those same tasks itself, and sends only the plugin's calls to the workers, sized by their cost (Spreader).
package plugincall

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/worker"
)

var kind = job.Kind[struct{}, task, receipt]{Name: "plugin", Version: 1}

// task has the call's request as its payload.
type task struct {
	job.Payload
	Call plugin.Call
}

// receipt has the answer's message as its payload.
type receipt struct {
	job.Payload
	Answer plugin.Answer
}

type request = job.Request[task, receipt]

// Kind is the workers' side of the job.
func Kind(tools job.Tools) worker.Kind {
	return kind.Worker(func(struct{}) (job.Handler[task, receipt], error) {
		return func(ctx context.Context, t task, _ *worker.Output) (receipt, error) {
			t.Call.Request = t.Data
			answer, err := tools.Plugins.Serve(ctx, t.Call)
			return receipt{Payload: job.Payload{Data: answer.Message}, Answer: answer}, err
		}, nil
	})
}

var errClosed = errors.New("the plugin's calls have ended")

// Calls is a job that gets its tasks one by one, until it is closed. It implements plugin.Fleet.
type Calls struct {
	// ended is done once the job has, and has the reason as its cause.
	ended context.Context
	abort context.CancelFunc

	mu      sync.Mutex
	changed *sync.Cond
	// waiting are the calls that the dispatcher has yet to take, by rank.
	waiting    []*pending
	unanswered int
	closed     bool
}

// pending is a call on its way.
type pending struct {
	call plugin.Call
	rank int64
	// taken is closed when the call goes to the dispatcher, and answered once answer and err are set.
	taken, answered chan struct{}
	answer          plugin.Answer
	err             error
}

// Start begins a job on the workers that meet needs. name is shown in the fleet's status.
func Start(ctx context.Context, fleet job.Fleet, name string, needs []string) *Calls {
	running, abort := context.WithCancel(ctx)
	ended, end := context.WithCancelCause(context.Background())
	c := &Calls{ended: ended, abort: abort}
	c.changed = sync.NewCond(&c.mu)
	go func() {
		err := kind.Run(running, fleet, job.Job[struct{}]{Name: name, Needs: needs}, c.produce)
		if err == nil {
			err = errClosed
		}
		end(err)
	}()
	return c
}

// Close ends the job, and waits for that. It gives up the calls that have no answer yet.
func (c *Calls) Close() {
	defer c.abort()
	c.mu.Lock()
	c.closed = true
	if c.unanswered > 0 {
		c.abort()
	}
	c.changed.Broadcast()
	c.mu.Unlock()
	<-c.ended.Done()
}

// produce passes calls to the dispatcher as fast as it has room for them.
func (c *Calls) produce(submit func(request) error) error {
	for p := c.next(); p != nil; p = c.next() {
		close(p.taken)
		err := submit(request{
			Label:  "on a worker",
			Task:   task{Payload: job.Payload{Data: p.call.Request}, Call: p.call},
			Done:   func(r receipt) error { return c.finish(p, r, nil) },
			Failed: func(err error) error { return c.finish(p, receipt{}, err) },
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// next waits for the call of the lowest rank, and returns nil once the job is closed.
func (c *Calls) next() *pending {
	c.mu.Lock()
	defer c.mu.Unlock()
	for len(c.waiting) == 0 && !c.closed {
		c.changed.Wait()
	}
	if c.closed {
		return nil
	}
	first := c.waiting[0]
	c.waiting = slices.Delete(c.waiting, 0, 1)
	return first
}

// finish gives a call its answer or its error. Either is for the caller to judge, so the job goes on.
func (c *Calls) finish(p *pending, r receipt, err error) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.unanswered--
	p.answer = r.Answer
	p.answer.Message = r.Data
	p.err = err
	close(p.answered)
	return nil
}

// Send implements plugin.Fleet.
func (c *Calls) Send(ctx context.Context, call plugin.Call) (wait func() (plugin.Answer, error), err error) {
	return ranked{c, 0}.Send(ctx, call)
}

// ranked sends calls that go before those of any higher rank.
type ranked struct {
	calls *Calls
	rank  int64
}

// Send implements plugin.Fleet.
func (r ranked) Send(ctx context.Context, call plugin.Call) (wait func() (plugin.Answer, error), err error) {
	p := &pending{call: call, rank: r.rank, taken: make(chan struct{}), answered: make(chan struct{})}
	r.calls.add(p)
	if err := r.calls.await(ctx, p.taken); err != nil {
		return nil, err
	}
	return func() (plugin.Answer, error) {
		if err := r.calls.await(ctx, p.answered); err != nil {
			return plugin.Answer{}, err
		}
		return p.answer, p.err
	}, nil
}

func (c *Calls) add(p *pending) {
	c.mu.Lock()
	defer c.mu.Unlock()
	at := slices.IndexFunc(c.waiting, func(other *pending) bool { return other.rank > p.rank })
	if at < 0 {
		at = len(c.waiting)
	}
	c.waiting = slices.Insert(c.waiting, at, p)
	c.unanswered++
	c.changed.Broadcast()
}

// await waits for an event, unless ctx or the job ends first.
func (c *Calls) await(ctx context.Context, event <-chan struct{}) error {
	select {
	case <-event:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	case <-c.ended.Done():
		return context.Cause(c.ended)
	}
}
