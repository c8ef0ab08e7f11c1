package outcome

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"syscall"
	"testing"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/internal/cli/signals"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/lock"
	"github.com/pepfleet/pepfleet/internal/records"
	"github.com/pepfleet/pepfleet/internal/summary"
)

func TestEachErrorHasItsCauseAndItsExitCode(t *testing.T) {
	badInput := errors.New("db.fasta:2: no such residue")
	fullDisk := &fs.PathError{Op: "write", Path: "out.tsv", Err: syscall.ENOSPC}
	for _, tc := range []struct {
		err   error
		cause summary.Cause
		code  int
	}{
		{badInput, summary.CauseInput, 1},
		{fs.ErrNotExist, summary.CauseInput, 1},
		{usage.Errorf("no input"), summary.CauseUsage, 2},
		{fs.ErrPermission, summary.CauseSetup, 1},
		{fleet.Mark(fleet.ErrDenied, fleet.ErrOutage), summary.CauseSetup, 1},
		{dispatcher.ErrNoWorker, summary.CauseFleet, 1},
		{records.ErrLost, summary.CauseFleet, 1},
		{fullDisk, summary.CauseStorage, 1},
		{lock.ErrBusy, summary.CauseStorage, 1},
		{signals.Error{Signal: os.Interrupt}, summary.CauseSignal, 130},
		{syscall.EPIPE, summary.CauseSignal, 141},
		{records.CancelRequest{By: "ann"}, summary.CauseCancel, 1},
		{FailedRuns([]string{"a"}, 2, []error{badInput, nil}), summary.CauseInput, 1},
		{FailedRuns([]string{"a", "b"}, 2, []error{badInput, fullDisk}), summary.CauseStorage, 1},
	} {
		got := withError(summary.Summary{}, fmt.Errorf("wrapped: %w", tc.err))
		if got.Cause != tc.cause || got.ExitCode != tc.code {
			t.Errorf("%v gives %s and %d, want %s and %d", tc.err, got.Cause, got.ExitCode, tc.cause, tc.code)
		}
	}
}
