//go:build linux

package harness

import (
	"bufio"
	"fmt"
	"io"
	"os/exec"
	"slices"
	"strings"
	"syscall"
	"time"
)

// Fleet is a broker and its workers, as processes on loopback.
type Fleet struct {
	URL       string
	began     time.Time
	Processes []*exec.Cmd
}

// StartFleet starts a broker and its workers, and returns once all are ready.
func (b *Bench) StartFleet(workers int, workerFlags ...string) (f *Fleet, err error) {
	f = &Fleet{began: time.Now()}
	f.URL, err = f.Start(b.Binary, "listening on ", "serve", "--listen", "127.0.0.1:0")
	for i := 0; i < workers && err == nil; i++ {
		_, err = f.Start(b.Binary, "worker ready", append([]string{"worker", "--nats", f.URL}, workerFlags...)...)
	}
	if err != nil {
		f.Stop()
	}
	return f, err
}

// Start waits for marker on stderr, and returns the rest of its line.
func (f *Fleet) Start(binary, marker string, args ...string) (string, error) {
	cmd := exec.Command(binary, args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	stderr, err := cmd.StderrPipe()
	if err != nil {
		return "", err
	}
	if err := cmd.Start(); err != nil {
		return "", err
	}
	f.Processes = append(f.Processes, cmd)
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		if _, rest, ok := strings.Cut(lines.Text(), marker); ok {
			go func() { _, _ = io.Copy(io.Discard, stderr) }() // This ends with the process.
			return rest, nil
		}
	}
	return "", fmt.Errorf("pepfleet %s did not start", args[0])
}

// Stop prints and returns what each process took.
func (f *Fleet) Stop() (usages []Usage) {
	for _, cmd := range f.End() {
		u := usageOf(cmd.ProcessState, time.Since(f.began))
		u.Print("pepfleet " + cmd.Args[1])
		usages = append(usages, u)
	}
	return usages
}

// End ends the processes, the last one first, and returns them in that order.
func (f *Fleet) End() (ended []*exec.Cmd) {
	for _, cmd := range slices.Backward(f.Processes) {
		_ = cmd.Process.Signal(syscall.SIGTERM)
		_ = cmd.Wait()
		ended = append(ended, cmd)
	}
	f.Processes = nil
	return ended
}
