//go:build unix

package e2e

import (
	"net/http"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/pepfleet/pepfleet/internal/storage/s3test"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// wantPartsOf compares the parts in a bucket's folder with those of the same job on a disk.
func (u *user) wantPartsOf(server s3test.Server, folder string) {
	u.Helper()
	u.pepfleet(partsJob + "--parts on-disk")
	for name, sum := range u.sumsIn("on-disk") {
		if got := u.sumsIn(filepath.Join(server.Dir, folder))[name]; got != sum {
			u.Errorf("%s differs, or is missing", name)
		}
	}
}

func TestAJobRidesOutAMinuteOfRefusalsFromS3(t *testing.T) {
	testkit.Slow(t)
	t.Parallel()
	var (
		mu  sync.Mutex
		end time.Time
	)
	server := s3test.Start(t).Behind(t, func(r *http.Request) int {
		mu.Lock()
		defer mu.Unlock()
		if end.IsZero() && r.Method == http.MethodPut && strings.Contains(r.URL.Path, "/out/part-") {
			end = time.Now().Add(time.Minute)
		}
		if time.Now().Before(end) {
			return http.StatusServiceUnavailable
		}
		return 0
	})
	u := partsUser(t)
	u.env = server.Env
	u.pepfleet(partsJob + "--parts s3://lab/out")
	u.wantPartsOf(server, "out")
}

func TestAFailedCleanUpDoesNotFailAFinishedJob(t *testing.T) {
	t.Parallel()
	direct := s3test.Start(t)
	server := direct.Behind(t, func(r *http.Request) int {
		query := r.URL.Query()
		switch {
		case r.Method == http.MethodDelete, query.Has("delete"):
			return http.StatusForbidden
		case r.Method == http.MethodGet && query.Has("uploads"):
			return http.StatusNotImplemented
		}
		return 0
	})
	u := partsUser(t)
	u.env = server.Env
	for _, job := range []string{partsJob + "--parts s3://lab/out", "index build in.fasta -o s3://lab/index"} {
		if talk := u.run("sh", "-c", "pepfleet "+job+" 2>&1"); !strings.Contains(talk, "is complete, but its temporary files remain") {
			t.Errorf("%s says: %s", job, talk)
		}
	}
	u.wantPartsOf(server, "out")

	u.env = direct.Env
	u.pepfleet(partsJob + "--parts s3://lab/out")
	if left, _ := filepath.Glob(filepath.Join(server.Dir, "out", ".pepfleet", "*.json")); len(left) > 0 {
		t.Errorf("a second run has left %v", left)
	}
}

func TestAProfileLeadsToItsOwnServerOrIsRefused(t *testing.T) {
	t.Parallel()
	server := s3test.Start(t)
	u := newUser(t)
	u.env = s3test.Offline(t)
	u.write("in.fasta", ">P1\nMKAAR\n")
	u.must(os.Mkdir(u.abs(".aws"), 0o700))
	u.write(".aws/credentials", "[lab]\naws_access_key_id = tester\naws_secret_access_key = "+s3test.Secret+"\n")
	u.write(".aws/config", "[profile lab]\nservices = own\n[services own]\ns3 =\n  endpoint_url = "+server.URL+
		"\n[profile role]\nrole_arn = arn:aws:iam::1:role/lab\nsource_profile = lab\n")
	const job = " pepfleet digest in.fasta --parts s3://lab/out"
	u.fails(u.shell(job), "no S3 endpoint and no keys are set")
	u.fails(u.shell("AWS_PROFILE=lba"+job), `the profile "lba"`)
	u.fails(u.shell("AWS_PROFILE=role"+job), "role_arn")
	u.run("sh", "-c", "AWS_PROFILE=lab"+job)
	if _, err := os.Stat(filepath.Join(server.Dir, "out", "manifest.json")); err != nil {
		t.Error(err)
	}
}
