package records

import "time"

const (
	// Heartbeat is how often a Keeper writes its record and looks for a request to cancel the job.
	Heartbeat = time.Second

	// SilenceLimit is how long a running job's record may go unwritten before the job counts as unresponsive.
	// It is longer than a heartbeat and a lost request together.
	SilenceLimit = 6 * time.Second

	// requestTimeout bounds one call of a Store, other than List.
	requestTimeout = 4 * time.Second

	// listTimeout bounds the reading of the whole bucket.
	listTimeout = time.Minute

	// denialCheckInterval is how often a waiting request checks whether the broker has denied it, which no answer says.
	denialCheckInterval = 20 * time.Millisecond

	// pollInterval is how often Wait reads a record, and how soon a failed request is tried again.
	pollInterval = 200 * time.Millisecond

	// restoreTime is how long Wait gives a live job to put back a record that the broker has lost.
	restoreTime = 10 * time.Second

	// renewInterval is how often a worker looks for waiting jobs whose records are about to be dropped.
	renewInterval = 2 * time.Second

	// maxAge is how long the broker keeps a record after it was last written.
	maxAge = 30 * 24 * time.Hour
)
