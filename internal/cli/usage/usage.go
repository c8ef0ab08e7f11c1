// Package usage marks the errors of a command line that cannot work, whatever the input holds.
// pepfleet exits with 2 after one, and points to the command's help.
package usage

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"
)

type usageError struct{ error }

func (e usageError) Unwrap() error { return e.error }

// Errorf is fmt.Errorf for a usage error.
func Errorf(format string, args ...any) error { return usageError{fmt.Errorf(format, args...)} }

// Wrap makes a usage error of err, and returns nil for nil.
func Wrap(err error) error {
	if err == nil {
		return nil
	}
	return usageError{err}
}

// Is reports whether err is a usage error, or wraps one.
func Is(err error) bool { return errors.As(err, new(usageError)) }

// ShowHelp is the RunE of a command that only groups others. Without a RunE, cobra would not refuse an unknown word after it.
func ShowHelp(cmd *cobra.Command, _ []string) error { return cmd.Help() }
