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
		if !stopped {
			answers.TryGo(func() error { return respond(ctx, link, msg, pageSize(conn)) })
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

func respond(ctx context.Context, link Link, msg *nats.Msg, pageSize int) error {
	head, page, err := answer(ctx, link, msg.Data, pageSize)
	if err != nil {
		head.Error = Printable(err.Error())
	}
	return msg.Respond(encode(head, page))
}

// answer calls the method of link that a message asks for, and returns the head and the page of the reply.
// Both are empty after an error.
func answer(ctx context.Context, link Link, message []byte, pageSize int) (reply, []byte, error) {
	req, frame, err := decode[request](message)
	if err != nil {
		return reply{}, nil, err
	}
	var (
		head  reply
		whole []byte // the spec or the input
	)
	switch {
	case req.Report != nil:
		req.Report.Frame = frame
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
	return head, whole[req.From:min(req.From+pageSize, len(whole))], nil
}
