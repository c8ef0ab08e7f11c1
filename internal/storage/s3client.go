package storage

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net/http"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/minio/minio-go/v7"
	"github.com/minio/minio-go/v7/pkg/credentials"
)

const (
	amazonEndpoint = "https://s3.amazonaws.com"

	// outageTime is how long a request is repeated while the service is busy or gone. It outlasts a minute.
	outageTime = 90 * time.Second
	// unknownServerTime is the same for an endpoint that has never answered, and so may be mistyped.
	unknownServerTime = 4 * time.Second
	// The pause between two attempts doubles from firstPause to longestPause.
	firstPause   = 250 * time.Millisecond
	longestPause = 4 * time.Second
	// libraryTries is how often the library makes a request in one attempt. It mends an expired token or a wrong region that way.
	libraryTries = 2
)

// s3Service is the process's client of S3. Each process has its own endpoint and keys: none travel with a job.
type s3Service struct {
	*minio.Core
	// unconfigured says that the user has named neither an endpoint nor keys, which is good only for reading public data.
	unconfigured bool
	hasAnswered  atomic.Bool
}

var s3Client = sync.OnceValues(func() (*s3Service, error) {
	transport, err := minio.DefaultTransport(true)
	if err != nil {
		return nil, err
	}
	return newS3Service(transport)
})

// newS3Service sets up a client as the AWS tools do. All its requests, also those for keys, go through transport.
func newS3Service(transport http.RoundTripper) (*s3Service, error) {
	profile, err := loadProfile()
	if err != nil {
		return nil, err
	}
	named, err := profile.endpoint()
	if err != nil {
		return nil, err
	}
	endpoint, err := url.Parse(cmp.Or(named, amazonEndpoint))
	if err != nil || !isEndpoint(endpoint) {
		return nil, errors.New("the S3 endpoint (AWS_ENDPOINT_URL or endpoint_url) must be http://HOST[:PORT] or https://HOST[:PORT]")
	}
	keys, err := findKeys(profile, transport)
	if err != nil {
		return nil, err
	}
	service := &s3Service{unconfigured: named == "" && keys == nil}
	if service.unconfigured && profile.named {
		return nil, profile.errorf("has neither keys nor an endpoint_url")
	}
	service.Core, err = minio.NewCore(endpoint.Host, &minio.Options{
		Creds:      cmp.Or(keys, credentials.NewStatic("", "", "", credentials.SignatureAnonymous)),
		Secure:     endpoint.Scheme == "https",
		Region:     profile.region(),
		Transport:  transport,
		MaxRetries: libraryTries,
	})
	if err != nil {
		return nil, fmt.Errorf("cannot use the S3 endpoint: %w", err)
	}
	return service, nil
}

// isEndpoint reports whether a URL is HTTP or HTTPS, with neither a user nor a path.
func isEndpoint(u *url.URL) bool {
	return (u.Scheme == "http" || u.Scheme == "https") && u.User == nil && strings.Trim(u.Path, "/") == ""
}

// findKeys returns nil if no keys are named. It asks for them at once, so that a source that fails never ends in anonymous requests.
func findKeys(profile *awsProfile, transport http.RoundTripper) (*credentials.Credentials, error) {
	source, err := profile.keySource()
	if source == nil {
		return nil, err
	}
	keys := credentials.New(source)
	value, err := keys.GetWithContext(&credentials.CredContext{Client: &http.Client{Transport: transport, Timeout: time.Minute}})
	if err != nil {
		return nil, profile.errorf("gives no keys: %w", err)
	}
	if value.AccessKeyID == "" || value.SecretAccessKey == "" {
		return nil, profile.errorf("gives no keys: it needs both an ID and a secret")
	}
	return keys, nil
}

// checkWritable keeps a process that was never told of a server from sending data to Amazon.
func (s *s3Service) checkWritable() error {
	if s.unconfigured {
		return errors.New("no S3 endpoint and no keys are set; " +
			"set AWS_ENDPOINT_URL, AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or AWS_PROFILE")
	}
	return nil
}

// retry makes a request until it succeeds, or fails in a way that time will not mend, or has failed for too long.
func (s *s3Service) retry(ctx context.Context, request func() error) error {
	began := time.Now()
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		err := request()
		patience := s.patienceFor(err)
		if patience == 0 || ctx.Err() != nil {
			return err
		}
		if time.Since(began) >= patience {
			return outageError{fmt.Errorf("%w (tried for %s)", err, patience)}
		}
		select {
		case <-ctx.Done():
			return err
		case <-time.After(pause/2 + rand.N(pause/2)): // Chance keeps a fleet's workers from all coming back at once.
		}
	}
}

// patienceFor says for how long a request with this outcome is worth repeating.
func (s *s3Service) patienceFor(err error) time.Duration {
	answer, answered := errors.AsType[minio.ErrorResponse](err)
	if err == nil || answered {
		s.hasAnswered.Store(true)
	}
	switch {
	case err == nil, answer.StatusCode == http.StatusNotImplemented:
		return 0
	case answer.StatusCode >= http.StatusInternalServerError, answer.StatusCode == http.StatusTooManyRequests:
		return outageTime
	case answer.Code == "SlowDown", answer.Code == "InternalError", answer.Code == "RequestTimeout": // These also come with other statuses.
		return outageTime
	case answer.Code == "BadDigest": // The data was damaged on its way.
		return unknownServerTime
	case answered:
		return 0
	case s.hasAnswered.Load():
		return outageTime
	default:
		return unknownServerTime
	}
}
