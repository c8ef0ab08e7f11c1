package fleet

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
)

// In a roll call a dispatcher says what its job needs. Every worker of that kind
// answers with what it offers, and those that have it all join the job's queue.

func rollCallSubject(kind string) string { return subjectPrefix + "workers." + kind }

// Lacking returns the needs that are not offered. An offer that ends in a slash
// meets every need that begins with it.
func Lacking(needs, offers []string) []string {
	return slices.DeleteFunc(slices.Clone(needs), func(need string) bool {
		return slices.ContainsFunc(offers, func(offer string) bool {
			return offer == need || strings.HasSuffix(offer, "/") && strings.HasPrefix(need, offer)
		})
	})
}

// AnswerRollCalls calls invited with the needs of each job that offers meet, until unsubscribed.
func AnswerRollCalls(conn *nats.Conn, kind string, offers []string, invited func(needs []string)) (*nats.Subscription, error) {
	answer, err := json.Marshal(offers)
	if err != nil {
		return nil, err
	}
	return conn.Subscribe(rollCallSubject(kind), func(msg *nats.Msg) {
		var needs []string
		if json.Unmarshal(msg.Data, &needs) == nil && len(Lacking(needs, offers)) == 0 {
			invited(needs)
		}
		_ = msg.Respond(answer) // an invitation wants none
	})
}

// Invite is a roll call that waits for no answer. A job without needs has no use for one.
func (q *Queue) Invite() {
	if needs, err := json.Marshal(q.needs); err == nil && len(q.needs) > 0 {
		_ = q.conn.Publish(rollCallSubject(q.kind), needs) // it is repeated
	}
}

// Roll is who answered a roll call.
type Roll struct {
	// Able says that some worker, busy or not, can run the job. The rest is only complete without one.
	Able    bool
	Workers int
	// Lacking is what the worker that comes nearest does not have, and Offers what it has.
	Lacking, Offers []string
}

// CallRoll listens until an able worker answers, or ctx ends.
func (q *Queue) CallRoll(ctx context.Context) (roll Roll) {
	needs, _ := json.Marshal(q.needs)
	answers, err := q.conn.SubscribeSync(q.conn.NewInbox())
	if err != nil {
		return roll
	}
	defer func() { _ = answers.Unsubscribe() }()
	for err = q.conn.PublishRequest(rollCallSubject(q.kind), answers.Subject, needs); err == nil && !roll.Able; {
		var msg *nats.Msg
		var offers []string
		if msg, err = answers.NextMsgWithContext(ctx); err != nil || json.Unmarshal(msg.Data, &offers) != nil {
			continue
		}
		if lacking := Lacking(q.needs, offers); roll.Workers == 0 || len(lacking) < len(roll.Lacking) {
			roll.Able, roll.Lacking, roll.Offers = len(lacking) == 0, lacking, offers
		}
		roll.Workers++
	}
	return roll
}
