//go:build faults && linux

// Package faults harms the containers of docker-compose.yml in the middle of jobs. Run it with faults/run.
package faults

import (
	"bytes"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	random "math/rand/v2"
	"os"
	"os/exec"
	"os/signal"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"
)

const (
	workers = 3
	// hangLimit is how long anything may take before it counts as never ending.
	hangLimit = 3 * time.Minute
)

var (
	// project names all that the suite makes in Docker.
	project = "pepfleet-faults-" + strings.ToLower(rand.Text()[:8])
	servers = []string{"nats1", "nats2", "nats3"}
	// data is /data in the containers.
	data           string
	composeCommand = []string{"docker", "compose"}
	// interrupted ends on Ctrl-C, so that the containers are still removed.
	interrupted context.Context
)

func TestMain(m *testing.M) {
	if exec.Command("docker", "compose", "version").Run() != nil {
		composeCommand = []string{"docker-compose"}
	}
	if _, err := exec.LookPath(composeCommand[0]); err != nil || exec.Command("docker", "info").Run() != nil {
		fmt.Println("skipped: the fault suite needs Docker and Compose")
		return
	}
	var stop func()
	interrupted, stop = signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	code := 1
	err := setUp()
	if err == nil {
		code = m.Run()
	}
	stop()
	if err = errors.Join(err, tearDown()); err != nil {
		fmt.Println(err)
		code = 1
	}
	os.Exit(code)
}

func setUp() (err error) {
	if data, err = os.MkdirTemp("", project); err != nil {
		return err
	}
	user := fmt.Sprintf("%d:%d", os.Getuid(), os.Getgid())
	if os.Getuid() == 0 {
		user = "65532:65532"
		err = os.Chown(data, 65532, 65532)
	}
	for name, value := range map[string]string{
		"FLEET_IMAGE": project, "FLEET_DATA": data, "FLEET_USER": user,
		"PEPFLEET_TOKEN": "s" + rand.Text(), "FLEET_ROUTE_SECRET": "s" + rand.Text(), "CGO_ENABLED": "0",
	} {
		err = errors.Join(err, os.Setenv(name, value))
	}
	err = errors.Join(err, os.WriteFile(filepath.Join(data, "in.fasta"), simulate(), 0o644))
	for _, step := range [][]string{
		{"../deploy/build.sh", "images"},
		{"go", "build", "-o", data, "./slow"},
		compose("up", "-d", "--scale", fmt.Sprint("worker=", workers)),
	} {
		if err == nil {
			_, err = output(interrupted, step...)
		}
	}
	return err
}

// simulate returns random proteins that make about 100 tasks of 0.2 s.
func simulate() (file []byte) {
	source := random.New(random.NewPCG(1, 1))
	for i := range 2600 {
		file = fmt.Appendf(file, ">simulated%d\n", i)
		for range 10_000 {
			file = append(file, "ACDEFGHIKLMNPQRSTVWY"[source.IntN(20)])
		}
		file = append(file, '\n')
	}
	return file
}

func tearDown() error {
	ctx, cancel := context.WithTimeout(context.Background(), hangLimit)
	defer cancel()
	ids, _ := output(ctx, "docker", "ps", "-aq", "--filter", "label=com.docker.compose.project="+project)
	_, _ = output(ctx, append([]string{"docker", "rm", "-fv"}, strings.Fields(ids)...)...) // there may be none
	_, err := output(ctx, compose("down", "-v")...)
	_, _ = output(ctx, "docker", "rmi", project, project+"-nats") // the build may have failed
	return errors.Join(err, os.RemoveAll(data))
}

func compose(args ...string) []string {
	return slices.Concat(composeCommand, []string{"-p", project, "-f", "../docker-compose.yml", "-f", "compose.yml"}, args)
}

func output(ctx context.Context, args ...string) (string, error) {
	var stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, args[0], args[1:]...)
	cmd.Stderr = &stderr
	cmd.WaitDelay = time.Second
	out, err := cmd.Output()
	if err != nil {
		err = fmt.Errorf("%s: %w\n%s", strings.Join(args, " "), err, &stderr)
	}
	return strings.TrimSpace(string(out)), err
}

// must returns the output of a command that has to succeed.
func must(t *testing.T, args ...string) string {
	t.Helper()
	ctx, cancel := context.WithTimeout(interrupted, hangLimit)
	defer cancel()
	out, err := output(ctx, args...)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func docker(t *testing.T, args ...string) string {
	t.Helper()
	return must(t, append([]string{"docker"}, args...)...)
}

// containers returns those of a service, running or not.
func containers(t *testing.T, service string) []string {
	t.Helper()
	const label = "label=com.docker.compose."
	names := docker(t, "ps", "-a", "--format", "{{.Names}}", "--filter", label+"project="+project, "--filter", label+"service="+service)
	return slices.Sorted(strings.FieldsSeq(names))
}

// await polls until a condition holds.
func await(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for began := time.Now(); !holds(); time.Sleep(50 * time.Millisecond) {
		if time.Since(began) > hangLimit || interrupted.Err() != nil {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}
