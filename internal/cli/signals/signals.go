// Package signals turns Ctrl-C, other signals and a closed pipe into errors and exit codes.
package signals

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
	// ExitClosedPipe is the code with which a shell reports a program whose reader has left.
	ExitClosedPipe = 128 + int(syscall.SIGPIPE)
	// cleanUpTime is how long a command has to clean up after Ctrl-C.
	cleanUpTime = 3 * time.Second
	// repeatTime is how long further signals count as the first: timeout(1) and others signal both the process and its group.
	repeatTime = time.Second
)

// Error is the cause of a context that a signal ended.
type Error struct{ Signal os.Signal }

func (e Error) Error() string {
	if e.Signal == os.Interrupt {
		return "interrupted"
	}
	return "stopped by a signal: " + e.Signal.String()
}

// ExitCode is 128 plus the signal's number, as in a shell.
func (e Error) ExitCode() int {
	number, _ := e.Signal.(syscall.Signal)
	return 128 + int(number)
}

// IsClosedPipe reports whether the reader of the output has left. A socket that breaks is a failure, and does not count.
func IsClosedPipe(err error) bool {
	_, isNetwork := errors.AsType[*net.OpError](err)
	return errors.Is(err, syscall.EPIPE) && !isNetwork
}

// Cause returns what ended ctx in place of the error that followed from it, and any other error as it is.
func Cause(ctx context.Context, err error) error {
	if err != nil && ctx.Err() != nil {
		return context.Cause(ctx)
	}
	return err
}

// Run returns the exit code of a command. The first signal ends the command's context, and the second ends the wait for it.
func Run(command func(context.Context) int) int {
	// With SIGPIPE caught, a closed pipe is an error, so temporary files are still removed.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	received := make(chan os.Signal, 2)
	signal.Notify(received, os.Interrupt, syscall.SIGTERM)
	// Under nohup, SIGHUP must stay ignored.
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(received, syscall.SIGHUP)
	}

	ctx, stop := context.WithCancelCause(context.Background())
	defer stop(nil)
	exit := make(chan int, 1)
	go func() { exit <- command(context.WithValue(ctx, stopKey{}, stop)) }()
	select {
	case code := <-exit:
		return code
	case <-ctx.Done():
		return awaitStop(exit)
	case first := <-received:
		stop(Error{first})
		return awaitCleanUp(Error{first}, exit, received)
	}
}

type stopKey struct{}

// Stopper returns the function that ends the command of a context as Ctrl-C does, but with another cause.
func Stopper(ctx context.Context) context.CancelCauseFunc {
	if stop, ok := ctx.Value(stopKey{}).(context.CancelCauseFunc); ok {
		return stop
	}
	return func(error) {}
}

// awaitStop does not wait for ever, since a command may be stuck in a read or a write of a pipe.
func awaitStop(exit <-chan int) int {
	const exitFailure = 1
	select {
	case code := <-exit:
		return code
	case <-time.After(cleanUpTime):
		return exitFailure
	}
}

func awaitCleanUp(first Error, exit <-chan int, received <-chan os.Signal) int {
	// SIGTERM has no deadline, because it lets a worker finish its tasks, however long they take.
	var overdue <-chan time.Time
	if first.Signal != syscall.SIGTERM {
		overdue = time.After(cleanUpTime)
	}
	began := time.Now()
	for {
		select {
		case code := <-exit:
			return code
		case <-overdue:
			return first.ExitCode()
		case <-received:
			if time.Since(began) > repeatTime {
				return first.ExitCode()
			}
		}
	}
}
