package worker

import (
	"bytes"
	"context"
	"runtime"
	"sync"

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

	sender     *fleet.Sender
	heartbeats sync.WaitGroup

	offset int64 // bytes that the handler has produced
	skip   int64 // bytes that earlier attempts delivered
	// delivered is the checksum of those bytes, and skipped that of the handler's own in their place.
	delivered, skipped fleet.Checksum
}

// openOutput keeps the task's lease alive until the output is closed.
func (t *timeSlice) openOutput(ctx context.Context, task *claimedTask) *Output {
	o := &Output{
		slice: t, lease: task.lease, suspect: task.Suspect, sender: fleet.NewSender(t.link, task.Grant),
		skip: task.Resume, delivered: task.Checksum,
	}
	o.ctx, o.interrupt = context.WithCancelCause(ctx)
	o.heartbeats.Go(o.sendHeartbeats)
	return o
}

// close ends the task with its last report. If that is lost, the lease runs out.
func (o *Output) close(ctx context.Context, last fleet.Report) error {
	defer o.heartbeats.Wait()
	defer o.interrupt(nil)
	defer o.sender.Close()
	if last.State != fleet.Released {
		err := o.deliver(last)
		if err == nil {
			return nil
		}
		o.interrupt(err)
	}
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), fleet.ReleaseTimeout) // The task goes back even if ctx has ended.
	defer cancel()
	_, _ = o.slice.link.Report(ctx, fleet.Report{Lease: o.lease, State: fleet.Released})
	return context.Cause(o.ctx)
}

// deliver sends the last report behind the frames, and waits until the dispatcher has them all.
func (o *Output) deliver(last fleet.Report) error {
	if len(last.Receipt) > maxInlineBytes {
		if o.report(fleet.Report{State: fleet.Closing, Frame: bytes.Clone(last.Receipt)}) == fleet.Stop {
			return context.Cause(o.ctx)
		}
		last.Receipt = nil
	}
	last.Offset = o.offset
	if _, err := o.sender.Send(o.ctx, last); err != nil {
		return err
	}
	return o.sender.Wait(o.ctx)
}

// Buffer returns an empty frame to fill. Its capacity is the same every time.
func (o *Output) Buffer() []byte { return fleet.NewFrame(o.slice.Local) }

// Send appends frame to the result and takes it over: the caller must not use
// it again. It blocks while the job's output is behind. After an error, the
// handler should return. It fails a job that has no output.
func (o *Output) Send(frame []byte) error {
	start := o.offset
	o.offset += int64(len(frame))
	if start < o.skip {
		repeated := min(int64(len(frame)), o.skip-start)
		o.checkRepeated(frame[:repeated])
		if o.offset > o.skip {
			frame = frame[repeated:]
			start = o.skip
		}
	}
	if len(frame) == 0 || o.offset <= o.skip || o.ctx.Err() != nil {
		fleet.Recycle(o.slice.Local, frame)
		return context.Cause(o.ctx)
	}
	report := fleet.Report{Lease: o.lease, State: fleet.Running, Offset: start, Frame: frame}
	if o.heed(o.sender.Send(o.ctx, report)) == fleet.Pause {
		o.pause()
	}
	// A handler that only computes never blocks. Yielding lets a dispatcher in this process write
	// the frame now, while it is in the CPU's cache, and not when Go preempts the handler 10 ms later.
	runtime.Gosched()
	return context.Cause(o.ctx)
}

// checkRepeated takes bytes that an earlier attempt has delivered. After the last of them, it ends the job if they were others.
func (o *Output) checkRepeated(data []byte) {
	o.skipped = o.skipped.Add(data)
	if o.offset >= o.skip && o.skipped != o.delivered {
		o.report(fleet.Report{State: fleet.Diverged})
		o.interrupt(errLeaseLost)
	}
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
	o.slice.lendSlot(o.ctx, o.suspect, func() {
		for o.ctx.Err() == nil && o.report(fleet.Report{State: fleet.Running}) == fleet.Pause {
			if o.slice.draining() {
				o.interrupt(errLeaving)
			}
		}
	})
}

// sendHeartbeats keeps the lease alive, and interrupts the task once it is lost.
func (o *Output) sendHeartbeats() {
	for fleet.Sleep(o.ctx, fleet.Heartbeat) {
		o.report(fleet.Report{State: fleet.Running})
	}
}

// report sends a report on the running task, and waits for the verdict.
func (o *Output) report(report fleet.Report) fleet.Verdict {
	report.Lease = o.lease
	return o.heed(o.slice.link.Report(o.ctx, report))
}

// heed interrupts the task if a report has failed or the lease is gone.
func (o *Output) heed(verdict fleet.Verdict, err error) fleet.Verdict {
	if err == nil && verdict != fleet.Continue && verdict != fleet.Pause {
		err = errLeaseLost
	}
	if err != nil {
		o.interrupt(err)
		return fleet.Stop
	}
	return verdict
}
