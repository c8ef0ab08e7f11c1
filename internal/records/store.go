package records

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

var (
	// ErrUnknown is wrapped by the error for an id that has no record.
	ErrUnknown = errors.New("the broker has no record of it")
	// ErrConflict says that a record was written by somebody else, or lost, since it was read.
	ErrConflict = errors.New("the job's record has changed")
)

// Store reads and writes the records on one broker. It is safe for concurrent use.
// Its errors wrap fleet.ErrDenied for a missing permission, and ErrUnavailable for trouble that may pass.
type Store struct {
	conn   *nats.Conn
	domain string
	js     jetstream.JetStream

	mu     sync.Mutex
	bucket jetstream.KeyValue // nil until the first write, and after one that failed
}

// Open returns the store of a JetStream domain, which may be empty. It does not touch the broker: the first write creates the bucket.
//
// A connection remembers only its last denial. Give the store one of its own, so that its denials hide none of a job or a worker.
func Open(conn *nats.Conn, domain string) (*Store, error) {
	js, err := fleet.JetStream(conn, domain)
	if err != nil {
		return nil, err
	}
	return &Store{conn: conn, domain: domain, js: js}, nil
}

// Put stores a job if its record still has the job's Revision, or does not exist and Revision is 0.
// It returns the job with its new revision, or ErrConflict.
func (s *Store) Put(ctx context.Context, job Job) (Job, error) {
	const headerRoom = 1 << 10
	value, err := job.encode(min(maxRecordBytes, int(s.conn.MaxPayload())-headerRoom))
	if err != nil {
		return job, err
	}
	revision, err := s.update(ctx, job.key(), value, job.Revision)
	if err == nil {
		job.Revision = revision
		job.Silence = 0
	}
	return job, err
}

// update writes a key if it still has the revision last.
func (s *Store) update(ctx context.Context, key string, value []byte, last uint64) (revision uint64, err error) {
	err = s.write(ctx, func(ctx context.Context, bucket jetstream.KeyValue) (err error) {
		revision, err = bucket.Update(ctx, key, value, last)
		if errors.Is(err, jetstream.ErrKeyRevisionMismatch) {
			return ErrConflict
		}
		return err
	})
	return revision, err
}

// Claim makes this process the dispatcher of a job, as the job was last read. Of several that try, all but one get ErrConflict.
func (s *Store) Claim(ctx context.Context, job Job) (Job, error) {
	return s.Put(ctx, job.StartedHere())
}

// StartedHere returns the job as one that this process runs from now on.
func (j Job) StartedHere() Job {
	host, _ := os.Hostname() // It may stay empty.
	j.Dispatcher = Dispatcher{ID: rand.Text(), Host: host, PID: os.Getpid(), Attempt: j.Dispatcher.Attempt + 1}
	j.State = Running
	j.Problem = ""
	j.SecondsLeft = nil
	if j.Started.IsZero() {
		j.Started = time.Now().UTC()
	}
	return j
}

// RequestCancel asks a job to stop. It leaves the job's record alone, so it needs no permission to write that.
func (s *Store) RequestCancel(ctx context.Context, job Job, request CancelRequest) error {
	value, err := json.Marshal(request)
	if err != nil {
		return err
	}
	return s.write(ctx, func(ctx context.Context, bucket jetstream.KeyValue) error {
		_, err := bucket.Put(ctx, job.cancelKey(), value)
		return err
	})
}

// write runs one write, and first creates the bucket if the broker lacks it.
func (s *Store) write(ctx context.Context, put func(context.Context, jetstream.KeyValue) error) error {
	return s.request(ctx, requestTimeout, func(ctx context.Context) (err error) {
		s.mu.Lock()
		bucket := s.bucket
		s.mu.Unlock()
		if bucket == nil {
			if bucket, err = s.openBucket(ctx); err != nil {
				return err
			}
		}
		err = put(ctx, bucket)
		if err != nil && !errors.Is(err, ErrConflict) {
			bucket = nil // The broker may have lost it.
		}
		s.mu.Lock()
		s.bucket = bucket
		s.mu.Unlock()
		return err
	})
}

func (s *Store) openBucket(ctx context.Context) (jetstream.KeyValue, error) {
	bucket, err := s.js.KeyValue(ctx, bucketName)
	if !errors.Is(err, jetstream.ErrBucketNotFound) {
		return bucket, err
	}
	if err := s.createBucket(ctx); err != nil {
		return nil, err
	}
	return s.js.KeyValue(ctx, bucketName)
}

// Get returns the job with an id, whoever owns it.
func (s *Store) Get(ctx context.Context, id string) (Job, error) {
	if !isID(id) {
		return Job{}, unknown(id)
	}
	return s.get(ctx, jobPrefix+"*."+id)
}

func unknown(id string) error { return fmt.Errorf("job %.80q: %w", id, ErrUnknown) }

// get reads the bucket's stream, because a key may have a wildcard there, and because the stream tells the broker's time.
func (s *Store) get(ctx context.Context, key string) (job Job, err error) {
	_, id := parseKey(key)
	var unreadable error
	err = s.request(ctx, requestTimeout, func(ctx context.Context) error {
		stream, err := s.js.Stream(ctx, streamName)
		if err != nil {
			return orUnknown(err, id)
		}
		stored, err := stream.GetLastMsgForSubject(ctx, subjectPrefix+key)
		if err != nil {
			return orUnknown(err, id)
		}
		if len(stored.Data) == 0 { // An operator has deleted the key.
			job.Revision = stored.Sequence
			return unknown(id)
		}
		job, unreadable = decode(strings.TrimPrefix(stored.Subject, subjectPrefix), stored.Data)
		job.Revision = stored.Sequence
		job.Silence = max(0, stream.CachedInfo().TimeStamp.Sub(stored.Time))
		if unreadable != nil || job.State.HasEnded() {
			return nil
		}
		job.Cancel, err = readCancel(ctx, stream, job)
		return err
	})
	if err != nil {
		return job, err
	}
	return job, unreadable
}

// orUnknown words the absence of the bucket or of a key as that of the job.
func orUnknown(err error, id string) error {
	if errors.Is(err, jetstream.ErrStreamNotFound) || errors.Is(err, jetstream.ErrMsgNotFound) {
		return unknown(id)
	}
	return err
}

func readCancel(ctx context.Context, stream jetstream.Stream, job Job) (*CancelRequest, error) {
	stored, err := stream.GetLastMsgForSubject(ctx, subjectPrefix+job.cancelKey())
	if errors.Is(err, jetstream.ErrMsgNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}
	return decodeCancel(stored.Data), nil
}

// decodeCancel takes any value for a request, so that one of a newer release is obeyed too. A deleted key has no value.
func decodeCancel(value []byte) *CancelRequest {
	if len(value) == 0 {
		return nil
	}
	request := new(CancelRequest)
	_ = json.Unmarshal(value, request)
	return request
}
