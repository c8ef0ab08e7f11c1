//go:build linux

package main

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

// fleet is a broker and its workers, as processes on loopback.
type fleet struct {
	url       string
	began     time.Time
	processes []*exec.Cmd
}

func (b *bench) startFleet(workers int, workerFlags ...string) (f *fleet, err error) {
	f = &fleet{began: time.Now()}
	f.url, err = f.start(b.binary, "listening on ", "serve", "--listen", "127.0.0.1:0")
	for i := 0; i < workers && err == nil; i++ {
		_, err = f.start(b.binary, "worker ready", append([]string{"worker", "--nats", f.url}, workerFlags...)...)
	}
	if err != nil {
		f.stop()
	}
	return f, err
}

// start waits for marker on stderr, and returns the rest of its line.
func (f *fleet) start(binary, marker string, args ...string) (string, error) {
	cmd := exec.Command(binary, args...)
	cmd.SysProcAttr = &syscall.SysProcAttr{Pdeathsig: syscall.SIGTERM}
	stderr, err := cmd.StderrPipe()
	if err != nil {
		return "", err
	}
	if err := cmd.Start(); err != nil {
		return "", err
	}
	f.processes = append(f.processes, cmd)
	for lines := bufio.NewScanner(stderr); lines.Scan(); {
		if _, rest, ok := strings.Cut(lines.Text(), marker); ok {
			go func() { _, _ = io.Copy(io.Discard, stderr) }() // This ends with the process.
			return rest, nil
		}
	}
	return "", fmt.Errorf("pepfleet %s did not start", args[0])
}

// stop prints and returns what each process took.
func (f *fleet) stop() (usages []usage) {
	for _, cmd := range f.end() {
		u := usageOf(cmd.ProcessState, time.Since(f.began))
		u.print("pepfleet " + cmd.Args[1])
		usages = append(usages, u)
	}
	return usages
}

// end ends the processes, the last one first, and returns them in that order.
func (f *fleet) end() (ended []*exec.Cmd) {
	for _, cmd := range slices.Backward(f.processes) {
		_ = cmd.Process.Signal(syscall.SIGTERM)
		_ = cmd.Wait()
		ended = append(ended, cmd)
	}
	f.processes = nil
	return ended
}
