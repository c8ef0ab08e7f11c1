package worker

import (
	"context"
	"runtime"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// Output carries the result of one task to its dispatcher, frame by frame. It
// is for the handler's goroutine alone, and only until the handler returns.
type Output struct {
	ctx       context.Context
	interrupt context.CancelCauseFunc // ends ctx, upon which the task is handed back
	slice     *timeSlice
	lease     string
	suspect   bool

	offset int64 // bytes that the handler has produced
	skip   int64 // bytes that earlier attempts delivered
}

// Buffer returns an empty frame to fill. Its capacity is the same every time.
func (o *Output) Buffer() []byte { return fleet.NewFrame(o.slice.Local) }

// Send appends frame to the result and takes it over: the caller must not use
// it again. It blocks while the job's output is behind. After an error, the
// handler should return. It fails a job that has no output.
func (o *Output) Send(frame []byte) error {
	start := o.offset
	o.offset += int64(len(frame))
	if len(frame) == 0 || o.offset <= o.skip {
		fleet.Recycle(o.slice.Local, frame)
		return context.Cause(o.ctx)
	}
	if start < o.skip {
		frame = frame[o.skip-start:]
		start = o.skip
	}
	if o.report(fleet.Report{State: fleet.Running, Offset: start, Frame: frame}) == fleet.Pause {
		o.pause()
	}
	// A handler that only computes never blocks. Yielding lets a dispatcher in this process write
	// the frame now, while it is in the CPU's cache, and not when Go preempts the handler 10 ms later.
	runtime.Gosched()
	return context.Cause(o.ctx)
}

// Suspect reports whether workers have died on this task. It then runs alone,
// and should call Mark before each of its records, even if that is slow.
func (o *Output) Suspect() bool { return o.suspect }

// Mark says where in its input a suspect task is, such as "protein P1". If the
// task keeps killing workers, its error names the last mark. Other tasks ignore it.
func (o *Output) Mark(place string) error {
	if o.suspect {
		o.report(fleet.Report{State: fleet.Marked, Note: fleet.Printable(place)})
	}
	return context.Cause(o.ctx)
}

// pause lends the task's slot to other jobs until its own job's output has caught up.
func (o *Output) pause() {
	o.slice.reservation.release()
	for o.ctx.Err() == nil && o.report(fleet.Report{State: fleet.Running}) == fleet.Pause {
		if o.slice.draining() {
			o.interrupt(errLeaving)
		}
	}
	o.slice.reservation.reacquire(o.ctx, o.suspect)
}

// sendHeartbeats keeps the lease alive, and interrupts the task once it is lost.
func (o *Output) sendHeartbeats() {
	for fleet.Sleep(o.ctx, fleet.Heartbeat) {
		o.report(fleet.Report{State: fleet.Running})
	}
}

// report sends a report on the running task. If that fails or the lease is gone, it interrupts the task.
func (o *Output) report(report fleet.Report) fleet.Verdict {
	report.Lease = o.lease
	verdict, err := o.slice.link.Report(o.ctx, report)
	if err == nil && verdict != fleet.Continue && verdict != fleet.Pause {
		err = errLeaseLost
	}
	if err != nil {
		o.interrupt(err)
		return fleet.Stop
	}
	return verdict
}
