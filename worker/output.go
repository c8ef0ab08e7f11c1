package worker

import (
	"context"
	"runtime"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// Output carries the result of one task to its dispatcher, frame by frame. It
// is for the handler's goroutine alone.
type Output struct {
	ctx       context.Context
	interrupt context.CancelCauseFunc
	link      fleet.Link
	lease     string
	frames    *Local
	drain     <-chan struct{}

	offset int64 // bytes that the handler has produced
	skip   int64 // bytes that earlier attempts delivered
}

// Buffer returns an empty frame to fill. Its capacity is the same every time.
func (o *Output) Buffer() []byte { return fleet.NewFrame(o.frames) }

// Send appends frame to the result and takes it over: the caller must not use
// it again. It blocks while the job's output is behind. After an error, the
// handler should return.
func (o *Output) Send(frame []byte) error {
	start := o.offset
	o.offset += int64(len(frame))
	if o.offset <= max(start, o.skip) {
		fleet.Recycle(o.frames, frame)
		return context.Cause(o.ctx)
	}
	if start < o.skip {
		frame, start = frame[o.skip-start:], o.skip
	}
	verdict := o.report(fleet.Report{Offset: start, Frame: frame})
	for verdict == fleet.Pause && o.ctx.Err() == nil {
		select {
		case <-o.drain:
			o.interrupt(errLeaving)
		default:
			verdict = o.report(fleet.Report{})
		}
	}
	// Handlers never block of themselves. Yielding lets a dispatcher in this
	// process write the frame now, from the cache, not after a 10 ms time slice.
	runtime.Gosched()
	return context.Cause(o.ctx)
}

// beat keeps the lease alive, and interrupts the task once it is lost.
func (o *Output) beat() {
	for fleet.Sleep(o.ctx, fleet.Heartbeat) {
		o.report(fleet.Report{})
	}
}

func (o *Output) report(report fleet.Report) fleet.Verdict {
	report.Lease, report.State = o.lease, fleet.Running
	verdict, err := o.link.Report(o.ctx, report)
	if err == nil && verdict != fleet.Continue && verdict != fleet.Pause {
		err = errLeaseLost
	}
	if err != nil {
		o.interrupt(err)
		return fleet.Stop
	}
	return verdict
}
