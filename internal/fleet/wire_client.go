package fleet

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
)

// maxDownload bounds a spec or an input.
const maxDownload = 1<<31 - 1

// remoteLink is a Link to a dispatcher in another process, by request and reply.
type remoteLink struct {
	conn    *nats.Conn
	subject string
	local   *Local // takes back the frames that have been sent
}

func (r *remoteLink) Spec(ctx context.Context) ([]byte, error) {
	_, spec, err := r.download(ctx, request{})
	return spec, err
}

func (r *remoteLink) Claim(ctx context.Context, claim Claim) (*Grant, error) {
	head, input, err := r.download(ctx, request{Claim: &claim})
	if err != nil || head.Grant == nil {
		return nil, err
	}
	head.Grant.Input = input
	return head.Grant, nil
}

func (r *remoteLink) Report(ctx context.Context, report Report) (Verdict, error) {
	defer Recycle(r.local, report.Frame)
	unsent := report.Frame
	for {
		page := unsent[:min(len(unsent), pageSize(r.conn))]
		unsent = unsent[len(page):]
		head, _, err := r.call(ctx, request{Report: &report}, page)
		if err != nil || head.Verdict == Stop || len(unsent) == 0 {
			return head.Verdict, err
		}
		report.Offset += int64(len(page))
	}
}

// download repeats a request until it has every page of the answer.
func (r *remoteLink) download(ctx context.Context, req request) (reply, []byte, error) {
	first, data, err := r.call(ctx, req, nil)
	if err != nil {
		return reply{}, nil, err
	}
	if first.Size > maxDownload {
		return reply{}, nil, fmt.Errorf("the dispatcher offers %d bytes at once, which is too much", first.Size)
	}
	for len(data) < first.Size {
		req.From = len(data)
		next, page, err := r.call(ctx, req, nil)
		if err != nil {
			return reply{}, nil, err
		}
		taskChanged := first.Grant != nil && (next.Grant == nil || next.Grant.Task != first.Grant.Task)
		if taskChanged || len(page) == 0 {
			return reply{}, nil, errors.New("the lease ran out during the download")
		}
		data = append(data, page...)
	}
	return first, data, nil
}

// call sends one message, and returns the head and the page of its answer.
func (r *remoteLink) call(ctx context.Context, req request, page []byte) (reply, []byte, error) {
	msg, err := r.requestWithRetries(ctx, req, page)
	if err != nil {
		return reply{}, nil, err
	}
	head, page, err := decode[reply](msg.Data)
	if err == nil && head.Error != "" {
		err = fmt.Errorf("the dispatcher refused: %s", Printable(head.Error))
	}
	return head, page, err
}

// requestWithRetries repeats a request until it is answered, or until its retryLimit
// has passed. That time counts from the end of the last outage of the broker.
func (r *remoteLink) requestWithRetries(ctx context.Context, req request, page []byte) (*nats.Msg, error) {
	data := encode(req, page)
	reconnectsAtStart := r.conn.Stats().Reconnects
	reconnects := reconnectsAtStart
	began := time.Now()
	for {
		msg, err := r.requestOnce(ctx, data)
		if err == nil {
			return msg, nil
		}
		// The count of reconnections shows an outage that is over already. That happens because the client
		// answers no question about its state while it looks up a server's name, which can take seconds.
		if errors.Is(err, errReconnected) || r.awaitReconnect(ctx) || r.conn.Stats().Reconnects != reconnects {
			began = time.Now()
			reconnects = r.conn.Stats().Reconnects
			continue
		}
		if time.Since(began) >= retryLimit(req, err, reconnects != reconnectsAtStart) || !Sleep(ctx, retryDelay) {
			return nil, fmt.Errorf("reach the dispatcher: %w", err)
		}
	}
}

// requestOnce sends a request, and waits for as long as its answer can still come.
func (r *remoteLink) requestOnce(ctx context.Context, data []byte) (*nats.Msg, error) {
	ctx, cancel := untilReconnect(ctx, r.conn, requestTimeout)
	defer cancel()
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	defer time.AfterFunc(firstProbeDelay, func() { abort(r.probe(ctx)) }).Stop()
	msg, err := r.conn.RequestWithContext(ctx, r.subject, data)
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return msg, err
}

// probe sends empty requests until the dispatcher is gone or ctx ends. Once a job has ended,
// the broker refuses a new request at once, but says nothing of one that was under way.
func (r *remoteLink) probe(ctx context.Context) error {
	for wait := firstProbeDelay; ctx.Err() == nil; wait = min(2*wait, Heartbeat) {
		round, cancel := context.WithTimeout(ctx, wait)
		if _, err := r.conn.RequestWithContext(round, r.subject, nil); errors.Is(err, nats.ErrNoResponders) {
			cancel()
			return err
		}
		<-round.Done()
		cancel()
	}
	return context.Cause(ctx)
}

// awaitReconnect reports whether the broker was out of reach, and has come back within outageLimit.
func (r *remoteLink) awaitReconnect(ctx context.Context) bool {
	began := time.Now()
	for r.conn.IsReconnecting() && time.Since(began) < outageLimit && Sleep(ctx, retryDelay) {
		if r.conn.IsConnected() {
			return true
		}
	}
	return false
}

// retryLimit says for how long a request that failed with err is repeated.
func retryLimit(req request, err error, afterOutage bool) time.Duration {
	switch {
	case errors.Is(err, nats.ErrMaxPayload), errors.Is(err, nats.ErrConnectionClosed):
		return 0
	case afterOutage:
		return silentDispatcherLimit
	case req.Claim != nil, req.Report != nil && req.Report.State == Released:
		return 0 // No work is lost with these, so they are not worth keeping a slot waiting.
	case errors.Is(err, nats.ErrNoResponders):
		return absentDispatcherLimit
	default:
		return silentDispatcherLimit
	}
}
