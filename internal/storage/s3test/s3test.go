// Package s3test runs a real S3 server on loopback, for tests.
package s3test

import (
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"
)

const (
	// Bucket exists, and is empty.
	Bucket = "s3://lab"
	// Secret is the key that must never appear in any output.
	Secret = "simulated-secret-key"
)

// Server is versitygw, which lives as long as its test.
type Server struct {
	// URL is its endpoint.
	URL string
	// Env has the variables of a client, the endpoint first. They keep the client from reaching any other machine.
	Env []string
	// Dir is where the server keeps Bucket, as plain files.
	Dir string
}

// Start skips the test if versitygw is not installed.
func Start(t *testing.T) Server {
	t.Helper()
	if _, err := exec.LookPath("versitygw"); err != nil {
		t.Skip("skipped: versitygw is absent; go install github.com/versity/versitygw/cmd/versitygw@v1.8.0")
	}
	root := t.TempDir()
	free, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	address := free.Addr().String()
	s := Server{URL: "http://" + address, Dir: filepath.Join(root, "lab"), Env: []string{
		"AWS_ENDPOINT_URL_S3=http://" + address, "AWS_REGION=us-east-1", "AWS_ACCESS_KEY_ID=tester", "AWS_SECRET_ACCESS_KEY=" + Secret,
	}}
	s.Env = append(s.Env, Offline(t)...)
	if free.Close() != nil || os.Mkdir(s.Dir, 0o700) != nil {
		t.Fatal("cannot prepare the server")
	}
	cmd := exec.CommandContext(t.Context(), "versitygw",
		"--access", "tester", "--secret", Secret, "--port", address, "--quiet", "posix", root)
	cmd.Stderr = t.Output()
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(20 * time.Millisecond) {
		if conn, err := net.Dial("tcp", address); err == nil {
			_ = conn.Close()
			return s
		}
	}
	t.Fatal("versitygw does not listen")
	return s
}

// Uploads counts the unfinished multipart uploads, by where versitygw keeps them.
func (s Server) Uploads() int {
	found, _ := filepath.Glob(filepath.Join(s.Dir, ".sgwtmp", "multipart", "*", "*"))
	return len(found)
}
