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
	*Client
	subject string
	route   *Route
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
		size, end, err := r.route.beginUpload(ctx, min(len(unsent), pageSize(r.conn)))
		if err != nil {
			return Stop, err
		}
		head, _, err := r.call(ctx, request{Report: &report}, unsent[:size])
		end(err == nil)
		unsent = unsent[size:]
		if err != nil || head.Verdict == Stop || len(unsent) == 0 {
			return head.Verdict, err
		}
		report.Offset += int64(size)
	}
}

// download repeats a request until it has every page of the answer.
func (r *remoteLink) download(ctx context.Context, req request) (reply, []byte, error) {
	first, data, err := r.downloadPage(ctx, req)
	if err != nil {
		return reply{}, nil, err
	}
	if first.Size > maxDownload {
		return reply{}, nil, fmt.Errorf("the dispatcher offers %d bytes at once, which is too much", first.Size)
	}
	for len(data) < first.Size {
		req.From = len(data)
		next, page, err := r.downloadPage(ctx, req)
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

func (r *remoteLink) downloadPage(ctx context.Context, req request) (reply, []byte, error) {
	size, end := r.route.beginDownload()
	req.Page = min(size, pageSize(r.conn))
	head, page, err := r.call(ctx, req, nil)
	end(len(page))
	return head, page, err
}

// call sends one message, and returns the head and the page of its answer.
func (r *remoteLink) call(ctx context.Context, req request, page []byte) (reply, []byte, error) {
	began := time.Now()
	data, err := r.requestWithRetries(ctx, req, page)
	if err != nil {
		return reply{}, nil, err
	}
	head, page, err := decodeReply(data)
	if err == nil {
		r.route.recordAnswer(time.Since(began), head.Page)
	}
	return head, page, err
}

// requestWithRetries repeats a request until it is answered, or until its retryLimit
// has passed. That time counts from the end of the last outage of the broker.
func (r *remoteLink) requestWithRetries(ctx context.Context, req request, page []byte) ([]byte, error) {
	data := encode(req, page)
	reconnectsAtStart := r.conn.Stats().Reconnects
	reconnects := reconnectsAtStart
	began := time.Now()
	for {
		answer, err := r.requestOnce(ctx, data)
		if err == nil {
			return answer, nil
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

func (r *remoteLink) requestOnce(ctx context.Context, data []byte) ([]byte, error) {
	if ctx.Err() != nil {
		return nil, context.Cause(ctx)
	}
	sent, err := r.send(r.subject, data, func(bool) {})
	if err != nil {
		return nil, err
	}
	return r.await(ctx, r.subject, sent)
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
	case errors.Is(err, nats.ErrMaxPayload), errors.Is(err, nats.ErrConnectionClosed), errors.Is(err, ErrDenied):
		return 0
	case afterOutage:
		return silentDispatcherLimit
	case req.Claim != nil, req.Report != nil && (req.Report.State == Released || req.Report.State == Returned):
		return 0 // No work is lost with these, so they are not worth keeping a slot waiting.
	case errors.Is(err, nats.ErrNoResponders):
		return absentDispatcherLimit
	default:
		return silentDispatcherLimit
	}
}
