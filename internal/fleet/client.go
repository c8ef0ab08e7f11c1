package fleet

import (
	"context"
	"errors"
	"strconv"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
)

// linkToken is part of every subject on which a dispatcher answers a worker.
const linkToken = ".pepfleet."

// Client is a worker's end of its links. It matches answers to requests itself,
// since the NATS client has no way to send a request without waiting for the answer.
type Client struct {
	local *Local
	conn  *nats.Conn

	mu       sync.Mutex
	inbox    string             // empty until the first request
	answers  *nats.Subscription // of the inbox
	requests int                // how many there have been
	waiting  map[string]*exchange
}

// exchange is a request that has been sent, and the place of its answer.
type exchange struct {
	replySubject string
	reconnects   uint64 // of the connection, when the request was sent
	answer       chan *nats.Msg
	// ended is called once, when the answer has come or is given up.
	ended func(answered bool)
}

// NewClient returns a client that reaches the jobs of local in memory, and all others over conn. Close it.
func NewClient(local *Local, conn *nats.Conn) *Client {
	return &Client{local: local, conn: conn, waiting: map[string]*exchange{}}
}

// Dial returns a link to the dispatcher of a job. All links to one job must be given the same route.
func (c *Client) Dial(job string, route *Route) (link Link, inProcess bool) {
	if attached, ok := c.local.links.Load(job); ok {
		return attached.(Link), true
	}
	return &remoteLink{Client: c, subject: jobSubject(job), route: route}, false
}

// Close stops listening for answers.
func (c *Client) Close() {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.answers != nil {
		_ = c.answers.Unsubscribe() // This fails only on a closed connection.
	}
}

// send publishes a request without waiting. Requests reach a dispatcher in the order of these calls.
// The caller passes the exchange to await or to forget.
func (c *Client) send(subject string, data []byte, ended func(answered bool)) (*exchange, error) {
	e := &exchange{reconnects: c.conn.Stats().Reconnects, answer: make(chan *nats.Msg, 1), ended: ended}
	if err := c.expect(e); err != nil {
		ended(false)
		return nil, err
	}
	if err := c.conn.PublishRequest(subject, e.replySubject, data); err != nil {
		c.forget(e)
		return nil, err
	}
	return e, nil
}

// expect gives an exchange the subject of its answer.
func (c *Client) expect(e *exchange) error {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.answers == nil {
		inbox := c.conn.NewInbox() + linkToken
		answers, err := c.conn.Subscribe(inbox+"*", c.onAnswer)
		if err != nil {
			return err
		}
		c.inbox = inbox
		c.answers = answers
	}
	c.requests++
	e.replySubject = c.inbox + strconv.Itoa(c.requests)
	c.waiting[e.replySubject] = e
	return nil
}

// take returns the exchange that waits on a subject, if one still does.
func (c *Client) take(replySubject string) *exchange {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.waiting[replySubject]
	delete(c.waiting, replySubject)
	return e
}

func (c *Client) onAnswer(msg *nats.Msg) {
	if e := c.take(msg.Subject); e != nil {
		e.ended(true)
		e.answer <- msg
	}
}

// forget gives up an answer, unless it has come.
func (c *Client) forget(e *exchange) {
	if c.take(e.replySubject) != nil {
		e.ended(false)
	}
}

// await waits for as long as the answer to a request on a subject can still come.
func (c *Client) await(ctx context.Context, subject string, e *exchange) ([]byte, error) {
	if len(e.answer) > 0 {
		return dataOf(<-e.answer)
	}
	defer c.forget(e)
	if c.conn.Stats().Reconnects != e.reconnects {
		return nil, errReconnected
	}
	ctx, cancel := whileAnswerCanCome(ctx, c.conn, requestTimeout)
	defer cancel()
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	defer time.AfterFunc(firstProbeDelay, func() { abort(c.probe(ctx, subject)) }).Stop()
	select {
	case msg := <-e.answer:
		return dataOf(msg)
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}

// dataOf tells a dispatcher's answer from the broker's notice that there is no such dispatcher.
func dataOf(msg *nats.Msg) ([]byte, error) {
	if len(msg.Data) == 0 && msg.Header.Get("Status") == "503" {
		return nil, nats.ErrNoResponders
	}
	return msg.Data, nil
}

// probe sends empty requests until the dispatcher is gone or ctx ends. Once a job has ended,
// the broker refuses a new request at once, but says nothing of one that was under way.
func (c *Client) probe(ctx context.Context, subject string) error {
	for wait := firstProbeDelay; ctx.Err() == nil; wait = min(2*wait, Heartbeat) {
		round, cancel := context.WithTimeout(ctx, wait)
		_, err := c.conn.RequestWithContext(round, subject, nil)
		if errors.Is(err, nats.ErrNoResponders) || errors.Is(err, nats.ErrConnectionClosed) {
			cancel()
			return err
		}
		<-round.Done()
		cancel()
	}
	return context.Cause(ctx)
}
