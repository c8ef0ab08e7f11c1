package cli

import (
	"context"
	"errors"
	"net"
	"os"
	"os/signal"
	"syscall"
	"time"
)

const (
	exitClosedPipe = 128 + int(syscall.SIGPIPE)
	// interruptGrace is how long a command has to clean up after Ctrl-C.
	interruptGrace = 3 * time.Second
)

// signalError is the cause of a context that a signal ended.
type signalError struct{ signal os.Signal }

func (e signalError) Error() string {
	if e.signal == os.Interrupt {
		return "interrupted"
	}
	return "stopped by a signal: " + e.signal.String()
}

func (e signalError) exitCode() int {
	number, _ := e.signal.(syscall.Signal)
	return 128 + int(number)
}

// isClosedPipe is true when the reader of the output has left. A socket that breaks is a failure.
func isClosedPipe(err error) bool {
	_, network := errors.AsType[*net.OpError](err)
	return errors.Is(err, syscall.EPIPE) && !network
}

// withSignals ends run's context on the first signal, and stops waiting for run on the second.
func withSignals(run func(context.Context) int) int {
	// With SIGPIPE caught, a closed pipe is an error, so temporary files are still removed.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	signals := make(chan os.Signal, 2)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	ctx, stop := context.WithCancelCause(context.Background())
	defer stop(nil)
	exit := make(chan int, 1)
	go func() { exit <- run(ctx) }()

	var first signalError
	select {
	case code := <-exit:
		return code
	case first.signal = <-signals:
		stop(first)
	}
	var overdue <-chan time.Time
	if first.signal != syscall.SIGTERM { // which lets a worker finish its tasks, however long they take
		overdue = time.After(interruptGrace)
	}
	for began := time.Now(); ; {
		select {
		case code := <-exit:
			return code
		case <-overdue:
			return first.exitCode()
		case <-signals:
			// timeout(1) and others signal both the process and its group.
			if time.Since(began) > time.Second {
				return first.exitCode()
			}
		}
	}
}
