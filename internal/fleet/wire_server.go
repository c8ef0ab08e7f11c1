package fleet

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/nats-io/nats.go"
	"golang.org/x/sync/errgroup"
)

// maxAnswers bounds the requests that are answered at once. Others are dropped, and their workers repeat them.
const maxAnswers = 1 << 14

// Serve answers the workers of other processes from link until stop is called. Cancel
// ctx first, or stop waits for the reports of paused workers, whose answers are delayed.
func Serve(ctx context.Context, conn *nats.Conn, job string, link Link) (stop func(), err error) {
	var (
		mu      sync.Mutex
		stopped bool
		answers errgroup.Group
	)
	answers.SetLimit(maxAnswers)
	sub, err := conn.Subscribe(jobSubject(job), func(msg *nats.Msg) {
		mu.Lock()
		defer mu.Unlock()
		if stopped {
			return
		}
		req, err := decodeRequest(msg.Data)
		switch {
		case err != nil:
			_ = refuse(msg, err)
		case req.mayWait():
			answers.TryGo(func() error { return respond(ctx, link, req, msg, pageSize(conn)) })
		default: // A worker sends frames without waiting for their answers, so they are taken in the order of their coming.
			_ = respond(ctx, link, req, msg, pageSize(conn))
		}
	})
	if err != nil {
		return nil, fmt.Errorf("listen for workers: %w", err)
	}
	return func() {
		_ = sub.Unsubscribe() // This fails only on a closed connection.
		mu.Lock()
		stopped = true
		mu.Unlock()
		_ = answers.Wait() // A worker that gets no answer asks again.
	}, nil
}

// decodeRequest makes the page of a message the frame of its report.
func decodeRequest(message []byte) (request, error) {
	req, page, err := decode[request](message)
	if req.Report != nil {
		req.Report.Frame = page
	}
	return req, err
}

// mayWait is true of all but the reports that a Link answers at once.
func (r request) mayWait() bool {
	return r.Report == nil || (r.Report.State == Running && len(r.Report.Frame) == 0)
}

func respond(ctx context.Context, link Link, req request, msg *nats.Msg, pageSize int) error {
	head, page, err := answer(ctx, link, req, pageSize)
	if err != nil {
		return refuse(msg, err)
	}
	return msg.Respond(encode(head, page))
}

func refuse(msg *nats.Msg, err error) error {
	return msg.Respond(encode(reply{Error: Printable(err.Error())}, nil))
}

// answer calls the method of link that a request asks for, and returns the head and the page of the reply.
func answer(ctx context.Context, link Link, req request, pageSize int) (_ reply, _ []byte, err error) {
	var (
		head  reply
		whole []byte // the spec or the input
	)
	switch {
	case req.Report != nil:
		head.Verdict, err = link.Report(ctx, *req.Report)
	case req.Claim != nil:
		head.Grant, err = link.Claim(ctx, *req.Claim)
		if head.Grant != nil {
			whole = head.Grant.Input
		}
	default:
		whole, err = link.Spec(ctx)
	}
	if err != nil {
		return reply{}, nil, err
	}
	if req.From < 0 || req.From > len(whole) {
		return reply{}, nil, errors.New("no such page")
	}
	head.Size = len(whole)
	head.Page = pageSize
	pageSize = min(pageSize, max(req.Page, leastPage))
	return head, whole[req.From:min(req.From+pageSize, len(whole))], nil
}
