package summary

// Cause says where the fault lay that ended a command.
type Cause string

// The causes of a failure.
const (
	// CauseUsage is a command line or a configuration that cannot work.
	CauseUsage Cause = "usage"
	// CauseInput is a fault in what the command was given, such as a file or a plugin. It is also any fault of no other known cause.
	CauseInput Cause = "input"
	// CauseSetup is a broker or a storage that refuses the command until somebody changes its settings or the credentials.
	CauseSetup Cause = "setup"
	// CauseFleet is a broker that is out of reach, or a lack of workers.
	CauseFleet Cause = "fleet"
	// CauseStorage is a disk or an object store that is full, failing, out of reach, or locked by another command.
	CauseStorage Cause = "storage"
	// CauseSignal is Ctrl-C, a scheduler's signal, or a reader that closed the output.
	CauseSignal Cause = "signal"
	// CauseCancel is a request to cancel the job.
	CauseCancel Cause = "cancel"
)

// IsWorthRetry reports whether a fault of this cause may pass by itself.
func (c Cause) IsWorthRetry() bool { return c == CauseFleet || c == CauseStorage }
