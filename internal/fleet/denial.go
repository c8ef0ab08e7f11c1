package fleet

import (
	"errors"
	"fmt"
	"strings"

	"github.com/nats-io/nats.go"
)

// ErrDenied is wrapped by the error of a job or a worker that lacks a permission which it cannot do without.
var ErrDenied = errors.New("the broker denies a permission")

// Denials finds what the broker has refused to let a connection do. A server says so in no answer, but only
// in a notice. That is read from the connection's last error, because the error handler is its owner's.
// A Denials is for one goroutine.
type Denials struct {
	conn   *nats.Conn
	seen   error
	warned bool
}

// WatchDenials finds the denials that come from now on.
func WatchDenials(conn *nats.Conn) *Denials { return &Denials{conn: conn, seen: conn.LastError()} }

// Check returns an error for a new denial that work cannot go on with. Of the others it passes the first to warn, which may be nil.
func (d *Denials) Check(warn func(message string)) error {
	last := d.conn.LastError()
	if !errors.Is(last, nats.ErrPermissionViolation) || errors.Is(last, d.seen) {
		return nil
	}
	d.seen = last
	what := deniedAction(last)
	if strings.Contains(what, RecordsBucket) { // Work goes on without records, and whoever keeps them tells of the denial.
		return nil
	}
	denial := Denial(last)
	if isEssential(what) {
		return denial
	}
	if warn != nil && !d.warned {
		d.warned = true
		warn(denial.Error())
	}
	return nil
}

// Denial words a connection's nats.ErrPermissionViolation as an ErrDenied.
func Denial(violation error) error {
	action := Printable(deniedAction(violation))
	return fmt.Errorf("%w: %s; see the least permissions in pepfleet's docs/how-to/security.md", ErrDenied, action)
}

func deniedAction(violation error) string {
	_, action, _ := strings.Cut(violation.Error(), "Permissions Violation for ")
	return action
}

// isEssential takes a server's words, such as `Publish to "pepfleet.roll"`.
func isEssential(denied string) bool {
	action, subject, _ := strings.Cut(denied, ` to "`)
	switch {
	case strings.Contains(subject, ".STREAM.PURGE."), strings.Contains(subject, ".STREAM.UPDATE."):
		return false // Tickets expire by themselves, and a stream works with fewer replicas.
	case strings.HasPrefix(subject, statusSubject):
		return action == "Publish" // A job or a worker can do without being seen.
	case strings.HasPrefix(subject, helloSubject):
		return false
	case action == "Subscription":
		return true
	}
	// What is left besides these is an answer to anybody's request for a status, which must not end a job or a worker.
	return strings.HasPrefix(subject, subjectPrefix) || strings.HasPrefix(subject, discoverySubject) ||
		strings.HasPrefix(subject, "$JS.") || strings.Contains(subject, linkToken)
}
