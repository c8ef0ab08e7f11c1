// Package outcome judges how a command has ended: its exit code, and the summary that other programs read.
package outcome

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/cli/signals"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/cli/version"
	"github.com/pepfleet/pepfleet/internal/detach"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/lock"
	"github.com/pepfleet/pepfleet/internal/records"
	"github.com/pepfleet/pepfleet/internal/report"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// These are the exit codes of errors. After a signal the code is 128 plus its number, as in a shell.
const (
	exitFailure = 1
	exitUsage   = 2
)

// checksumWait is how long a command that has failed goes on reading its inputs for their checksums.
const checksumWait = 10 * time.Second

// ExitCode returns the code with which a command exits after err, which may be nil.
func ExitCode(err error) int {
	stopped, bySignal := errors.AsType[signals.Error](err)
	switch {
	case err == nil:
		return 0
	case signals.IsClosedPipe(err):
		return signals.ExitClosedPipe
	case bySignal:
		return stopped.ExitCode()
	case usage.Is(err):
		return exitUsage
	default:
		return exitFailure
	}
}

// CommandName is the name of a command without that of the program, such as "index build".
func CommandName(cmd *cobra.Command) string {
	return strings.TrimSpace(strings.TrimPrefix(cmd.CommandPath(), cmd.Root().Name()))
}

// Summarize returns the summary of a command that has ended with err, which may be nil.
// It waits for the checksums of the inputs, unless ctx has ended.
func Summarize(ctx context.Context, term *terminal.Terminal, command string, err error) summary.Summary {
	if adopted := term.Summary.Adopted(); adopted != nil {
		return *adopted
	}
	if err != nil {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeout(ctx, checksumWait)
		defer cancel()
	}
	result := term.Summary.Summary(ctx)
	result.Command = command
	result.Versions.Pepfleet = version.String()
	result.Versions.Build = version.Build()
	for i, input := range result.Inputs {
		result.Inputs[i].Path = terminal.WithoutPasswords(input.Path)
	}
	return withError(result, err)
}

// withError returns a summary that tells of err, which may be nil.
func withError(result summary.Summary, err error) summary.Summary {
	result.ExitCode = ExitCode(err)
	result.Outcome = summary.Succeeded
	if err == nil {
		return result
	}
	result.Error = terminal.WithoutPasswords(err.Error())
	result.Cause = CauseOf(err)
	result.Retry = result.Cause.IsWorthRetry()
	result.Outcome = summary.Failed
	if result.Cause == summary.CauseCancel {
		result.Outcome = summary.Cancelled
	}
	return result
}

// FailedRuns returns the error of a study in which some runs have failed. It is worth a retry if the cause of any of them is.
func FailedRuns(names []string, runs int, causes []error) error {
	err := fmt.Errorf("%d of %s failed: %s", len(names), report.Counted(runs, "run"), strings.Join(names, ", "))
	for _, cause := range causes {
		switch CauseOf(cause) {
		case summary.CauseFleet:
			return fleet.Mark(err, fleet.ErrOutage)
		case summary.CauseStorage:
			return fleet.Mark(err, fleet.ErrStorage)
		}
	}
	return err
}

// CauseOf says where the fault behind an error lies. What is not known to pass by itself is put down to the input,
// so that a pipeline does not repeat it for ever.
func CauseOf(err error) summary.Cause {
	isAny := func(targets ...error) bool {
		return slices.ContainsFunc(targets, func(target error) bool { return errors.Is(err, target) })
	}
	switch {
	case errors.As(err, new(records.CancelRequest)):
		return summary.CauseCancel
	case signals.IsClosedPipe(err), errors.As(err, new(signals.Error)):
		return summary.CauseSignal
	case usage.Is(err):
		return summary.CauseUsage
	case isAny(fleet.ErrDenied, fleet.ErrNoJetStream, fleet.ErrRefused, records.ErrNoRoom), storage.IsRefusal(err):
		return summary.CauseSetup
	case errors.As(err, new(detach.UnfitError)), isAny(detach.ErrOtherRelease):
		return summary.CauseSetup
	case isAny(fleet.ErrOutage, dispatcher.ErrNoWorker, records.ErrUnavailable, records.ErrLost, detach.ErrQueueFull):
		return summary.CauseFleet
	case isAny(fleet.ErrStorage, lock.ErrBusy, lock.ErrLost), storage.IsTrouble(err):
		return summary.CauseStorage
	default:
		return summary.CauseInput
	}
}
