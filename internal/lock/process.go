package lock

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"syscall"
)

// process is the holder of a lease. A command on the same machine can see that it has died, and need not wait for the lease to run out.
type process struct {
	Host string `json:"host"`
	// Namespace tells apart Linux machines and containers that have one host name, but not the same processes.
	Namespace string `json:"namespace,omitempty"`
	PID       int    `json:"pid"`
}

func thisProcess() process {
	// Each of these stays empty where the system does not have it.
	host, _ := os.Hostname()
	boot, _ := os.ReadFile("/proc/sys/kernel/random/boot_id")
	processes, _ := os.Readlink("/proc/self/ns/pid")
	return process{Host: host, Namespace: strings.TrimSpace(string(boot)) + processes, PID: os.Getpid()}
}

func (p process) String() string { return fmt.Sprintf("process %d on %.64q", p.PID, p.Host) }

// isKnownDead is false whenever there is doubt.
func (p process) isKnownDead() bool {
	self := thisProcess()
	if p.PID <= 0 || p.Host == "" || p.Host != self.Host || p.Namespace != self.Namespace {
		return false
	}
	found, err := os.FindProcess(p.PID)
	if err != nil {
		// Only Windows looks for the process at this point.
		return !errors.Is(err, os.ErrPermission)
	}
	defer func() { _ = found.Release() }()
	// Signal 0 is not sent. It only asks whether the process exists.
	return errors.Is(found.Signal(syscall.Signal(0)), os.ErrProcessDone)
}
