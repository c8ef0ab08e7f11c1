package fleet

import (
	"context"
	"slices"
)

// Sender carries the frames of one task, and then its Done. Over a network it does not wait for each answer.
// If a message is lost, it repeats that one and all that followed. It is for one goroutine at a time.
type Sender struct {
	link   Link
	remote *remoteLink // nil if the link is in memory
	ahead  int         // how many bytes may be unanswered

	unanswered      []sentReport // the oldest first
	unansweredBytes int
	verdict         Verdict
	err             error
}

// sentReport is one message. Its Frame is a page.
type sentReport struct {
	Report
	exchange *exchange // nil if the message could not be sent
}

// NewSender returns a sender for the task of a grant.
func NewSender(link Link, grant *Grant) *Sender {
	remote, _ := link.(*remoteLink)
	return &Sender{link: link, remote: remote, ahead: grant.Ahead, verdict: Continue}
}

// Send takes ownership of report.Frame. It returns the latest verdict that came during the call, which may be
// on an earlier report, or else Continue. After Stop or an error it sends nothing more.
func (s *Sender) Send(ctx context.Context, report Report) (Verdict, error) {
	if s.ended() {
		return s.verdict, s.err
	}
	if s.remote == nil {
		s.verdict, s.err = s.link.Report(ctx, report)
		return s.verdict, s.err
	}
	defer Recycle(s.remote.local, report.Frame)
	s.verdict = Continue
	unsent := report.Frame
	for {
		size := s.sendPage(ctx, report, unsent)
		unsent = unsent[size:]
		report.Offset += int64(size)
		s.takeAnswers(ctx, func() bool { return s.unansweredBytes > s.ahead })
		if s.ended() || len(unsent) == 0 {
			return s.verdict, s.err
		}
	}
}

// Wait returns once the dispatcher has all that was sent, or wants no more, or cannot be reached.
func (s *Sender) Wait(ctx context.Context) error {
	s.takeAnswers(ctx, func() bool { return true })
	return s.err
}

// Close gives up the answers that are still due.
func (s *Sender) Close() {
	for _, sent := range s.unanswered {
		if sent.exchange != nil {
			s.remote.forget(sent.exchange)
		}
	}
	s.unanswered = nil
	s.unansweredBytes = 0
}

func (s *Sender) ended() bool { return s.err != nil || (s.verdict != Continue && s.verdict != Pause) }

// sendPage sends the report with as much of data as the route takes at once, and returns how much that is.
func (s *Sender) sendPage(ctx context.Context, report Report, data []byte) (size int) {
	size, end, err := s.remote.route.beginUpload(ctx, min(len(data), pageSize(s.remote.conn)))
	if err != nil {
		s.err = err
		return 0
	}
	message := encode(request{Report: &report}, data[:size])
	report.Frame = message[len(message)-size:]
	exchange, _ := s.remote.send(s.remote.subject, message, end) // A message that was not sent is repeated like a lost one.
	s.unanswered = append(s.unanswered, sentReport{Report: report, exchange: exchange})
	s.unansweredBytes += size
	return size
}

// takeAnswers takes the answers that have come, in order, and waits for further ones while mustWait says so.
func (s *Sender) takeAnswers(ctx context.Context, mustWait func() bool) {
	for len(s.unanswered) > 0 && !s.ended() {
		oldest := s.unanswered[0]
		if oldest.exchange == nil {
			s.repeatUnanswered(ctx)
			return
		}
		if len(oldest.exchange.answer) == 0 && !mustWait() {
			return
		}
		data, err := s.remote.await(ctx, s.remote.subject, oldest.exchange)
		head, _, refusal := decodeReply(data)
		if err != nil || refusal != nil || head.Verdict == Repeat {
			s.repeatUnanswered(ctx)
			return
		}
		s.verdict = head.Verdict
		s.unanswered = slices.Delete(s.unanswered, 0, 1)
		s.unansweredBytes -= len(oldest.Frame)
	}
}

// repeatUnanswered sends each of those reports again, and waits for its answer through any outage.
func (s *Sender) repeatUnanswered(ctx context.Context) {
	reports := s.unanswered
	s.Close()
	for _, sent := range reports {
		s.verdict, s.err = s.link.Report(ctx, sent.Report)
		if s.ended() {
			return
		}
	}
}
