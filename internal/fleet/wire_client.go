package fleet

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/nats-io/nats.go"
)

const (
	requestWait = 3 * time.Second
	// firstKnock is how long an answer may take before the worker looks whether the dispatcher is still there.
	firstKnock = 20 * time.Millisecond
	// silenceLimit is how long a worker keeps asking a dispatcher that does not answer.
	silenceLimit = 5 * time.Second
	// absenceLimit is the same for a dispatcher that the broker does not know. It
	// has ended, unless there was an outage and it is the later one to reconnect.
	absenceLimit = time.Second
	// outageLimit is how long a worker keeps a task while the broker is out of reach.
	outageLimit = 30 * time.Second
	retryWait   = 100 * time.Millisecond
	// maxDownload bounds a spec or an input.
	maxDownload = 1<<31 - 1
)

// remote is a Link by request and reply.
type remote struct {
	conn    *nats.Conn
	subject string
	frames  *Local
}

// Dial returns a link to the dispatcher of a job in another process. Frames
// that it has sent are recycled to frames.
func Dial(conn *nats.Conn, job string, frames *Local) Link {
	return &remote{conn: conn, subject: jobSubject(job), frames: frames}
}

func (r *remote) Spec(ctx context.Context) ([]byte, error) {
	_, spec, err := r.download(ctx, request{})
	return spec, err
}

func (r *remote) Claim(ctx context.Context, claim Claim) (*Grant, error) {
	head, input, err := r.download(ctx, request{Claim: &claim})
	if err != nil || head.Grant == nil {
		return nil, err
	}
	head.Grant.Input = input
	return head.Grant, nil
}

func (r *remote) Report(ctx context.Context, report Report) (Verdict, error) {
	defer Recycle(r.frames, report.Frame)
	for rest := report.Frame; ; {
		page := rest[:min(len(rest), pageSize(r.conn))]
		head, _, err := r.call(ctx, request{Report: &report}, page)
		rest = rest[len(page):]
		if err != nil || head.Verdict == Stop || len(rest) == 0 {
			return head.Verdict, err
		}
		report.Offset += int64(len(page))
	}
}

// download repeats a request until it has every page of the answer.
func (r *remote) download(ctx context.Context, req request) (reply, []byte, error) {
	first, data, err := r.call(ctx, req, nil)
	if first.Size > maxDownload {
		return reply{}, nil, fmt.Errorf("the dispatcher offers %d bytes at once, which is too much", first.Size)
	}
	for err == nil && len(data) < first.Size {
		var (
			next reply
			page []byte
		)
		req.From = len(data)
		next, page, err = r.call(ctx, req, nil)
		changed := first.Grant != nil && (next.Grant == nil || next.Grant.Task != first.Grant.Task)
		if err == nil && (changed || len(page) == 0) {
			err = errors.New("the lease ran out during the download")
		}
		data = append(data, page...)
	}
	return first, data, err
}

func (r *remote) call(ctx context.Context, req request, page []byte) (reply, []byte, error) {
	data, err := encode(req, page)
	if err != nil {
		return reply{}, nil, err
	}
	first := r.conn.Stats().Reconnects
	for began, seen := time.Now(), first; ; {
		msg, err := r.ask(ctx, data)
		if err == nil {
			head, page, err := decode[reply](msg.Data)
			if err == nil && head.Error != "" {
				err = fmt.Errorf("the dispatcher refused: %s", Printable(head.Error))
			}
			return head, page, err
		}
		// The count shows an outage that is over already. While the client looks up
		// a server's name, which can take seconds, it answers no question about its state.
		if errors.Is(err, errReconnected) || r.outlastOutage(ctx) || r.conn.Stats().Reconnects != seen {
			began, seen = time.Now(), r.conn.Stats().Reconnects
			continue
		}
		if time.Since(began) >= patience(req, err, seen != first) || !Sleep(ctx, retryWait) {
			return reply{}, nil, fmt.Errorf("reach the dispatcher: %w", err)
		}
	}
}

// ask sends a request once, and waits for as long as its answer can still come.
func (r *remote) ask(ctx context.Context, data []byte) (*nats.Msg, error) {
	ctx, cancel := untilReconnect(ctx, r.conn, requestWait)
	defer cancel()
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	defer time.AfterFunc(firstKnock, func() { abort(r.knock(ctx)) }).Stop()
	msg, err := r.conn.RequestWithContext(ctx, r.subject, data)
	if err != nil && ctx.Err() != nil {
		err = context.Cause(ctx)
	}
	return msg, err
}

// knock sends empty requests until the dispatcher is gone or ctx ends. The broker
// refuses those at once, but says nothing of one that was under way when a job ended.
func (r *remote) knock(ctx context.Context) error {
	for wait := firstKnock; ctx.Err() == nil; wait = min(2*wait, Heartbeat) {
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

// outlastOutage reports whether the broker was out of reach and has come back.
func (r *remote) outlastOutage(ctx context.Context) bool {
	for began := time.Now(); r.conn.IsReconnecting() && time.Since(began) < outageLimit && Sleep(ctx, retryWait); {
		if r.conn.IsConnected() {
			return true
		}
	}
	return false
}

// patience says for how long a request that failed with err is repeated.
func patience(req request, err error, afterOutage bool) time.Duration {
	switch {
	case errors.Is(err, nats.ErrMaxPayload), errors.Is(err, nats.ErrConnectionClosed):
		return 0
	case afterOutage:
		return silenceLimit
	case req.Claim != nil, req.Report != nil && req.Report.State == Released: // not worth a slot's time
		return 0
	case errors.Is(err, nats.ErrNoResponders):
		return absenceLimit
	default:
		return silenceLimit
	}
}
