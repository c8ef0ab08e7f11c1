package storage

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/minio/minio-go/v7"

	"github.com/pepfleet/pepfleet/internal/storage/s3test"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// faultyBucket is a real server's bucket behind a proxy. Its client can reach nothing else.
func faultyBucket(t *testing.T, fault s3test.Fault) (bucket, s3test.Server) {
	t.Helper()
	server := s3test.Start(t).Behind(t, fault)
	setAWS(t, "", "", server.Env...)
	direct := &http.Transport{}
	t.Cleanup(direct.CloseIdleConnections)
	service := must(newS3Service(transportFunc(func(r *http.Request) (*http.Response, error) {
		if "http://"+r.URL.Host != server.URL {
			return nil, errors.New("the request is not for the test's server")
		}
		return direct.RoundTrip(r)
	})))
	return bucket{client: service, name: "lab"}, server
}

func randomBytes(n int) []byte {
	data := make([]byte, n)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data)
	return data
}

func TestPiecesAreOfOneSizeAndCarryChecksums(t *testing.T) {
	var (
		mu    sync.Mutex
		sizes []string
	)
	store, server := faultyBucket(t, func(r *http.Request) int {
		mu.Lock()
		defer mu.Unlock()
		if r.Method == http.MethodPut {
			sizes = append(sizes, cmp.Or(r.Header.Get("X-Amz-Decoded-Content-Length"), r.Header.Get("Content-Length")))
			if r.Header.Get("Content-Md5") == "" {
				t.Errorf("%s has no checksum", r.URL)
			}
		}
		return 0
	})
	for name, data := range map[string][]byte{"large": randomBytes(2*uploadPiece + 5), "small": randomBytes(7)} {
		must(0, Write(t.Context(), store, name, func(w io.Writer) error {
			for uneven := range slices.Chunk(data, 3_000_001) {
				must(w.Write(uneven))
			}
			return nil
		}))
		if !bytes.Equal(must(os.ReadFile(filepath.Join(server.Dir, name))), data) {
			t.Errorf("the file %s was changed on its way", name)
		}
	}
	slices.Sort(sizes)
	if got := fmt.Sprint(sizes); got != "[5 7 8388608 8388608]" {
		t.Errorf("the requests had the sizes %s", got)
	}
}

func TestEveryKindOfRequestOutlastsTheLibrarysTries(t *testing.T) {
	testkit.Slow(t)
	var (
		mu    sync.Mutex
		tries = map[string]int{}
	)
	store, server := faultyBucket(t, func(r *http.Request) int {
		mu.Lock()
		defer mu.Unlock()
		tries[r.Method+r.URL.String()]++
		if tries[r.Method+r.URL.String()] <= libraryTries {
			return http.StatusServiceUnavailable
		}
		return 0
	})
	ctx := t.Context()
	data := randomBytes(uploadPiece + 1)
	must(0, store.check(ctx))
	must(0, store.WriteNew(ctx, "d/small", data[:1]))
	must(0, Write(ctx, store, "d/large", func(w io.Writer) error {
		_, err := w.Write(data)
		return err
	}))
	stream := Stream(must(store.Open(ctx, "d/large")))
	defer stream.Close()
	if !bytes.Equal(must(io.ReadAll(stream)), data) || len(must(store.List(ctx, "d"))) != 2 {
		t.Error("the files are not as they were written")
	}
	must(must(store.Create(ctx, "d/dead")).Write(data))
	must(0, store.RemoveAll(ctx, "d"))
	if left := must(store.List(ctx, "d")); len(left) > 0 || server.Uploads() > 0 {
		t.Errorf("%v and %d uploads are left", left, server.Uploads())
	}
}

func TestHowLongARequestIsRepeated(t *testing.T) {
	refused := errors.New("connection refused")
	for _, tc := range []struct {
		name        string
		err         error
		hasAnswered bool
		want        time.Duration
	}{
		{"a busy service", minio.ErrorResponse{StatusCode: http.StatusServiceUnavailable}, false, outageTime},
		{"too many requests", minio.ErrorResponse{StatusCode: http.StatusTooManyRequests}, false, outageTime},
		{"a server that restarts", refused, true, outageTime},
		{"a mistyped endpoint", refused, false, unknownServerTime},
		{"wrong keys", minio.ErrorResponse{StatusCode: http.StatusForbidden}, true, 0},
		{"an unknown call", minio.ErrorResponse{StatusCode: http.StatusNotImplemented}, true, 0},
	} {
		synctest.Test(t, func(t *testing.T) {
			var service s3Service
			service.hasAnswered.Store(tc.hasAnswered)
			var requests atomic.Int32
			began := time.Now()
			err := service.retry(t.Context(), func() error {
				requests.Add(1)
				return tc.err
			})
			took := time.Since(began) // The clock is simulated.
			if took < tc.want || took > tc.want+longestPause || requests.Load() > 60 || !strings.Contains(err.Error(), tc.err.Error()) {
				t.Errorf("%s: %d requests in %s, then %v", tc.name, requests.Load(), took, err)
			}
		})
	}
}
