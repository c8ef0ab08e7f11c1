package detach

import (
	"time"

	"github.com/pepfleet/pepfleet/internal/records"
)

const (
	// checkInterval is how often a worker looks at the unfinished jobs, and how soon a failed request is tried again.
	checkInterval = 250 * time.Millisecond

	// takeoverWait is how long a worker must see a silent record stay silent. After a short restart of the broker
	// every record is silent, until its dispatcher has connected again and written it.
	takeoverWait = 3 * records.Heartbeat

	// recoveryWait is how long no job is taken over after the records were out of reach.
	// While a cluster recovers, a live dispatcher may lose a few requests in a row.
	recoveryWait = 12 * time.Second

	// busyDelay is how long a worker holds back a claim for each job that it has already, so that an idle one comes first.
	busyDelay = 10 * time.Millisecond

	// stopWait is how long a job that was told to stop may take before its record is written without it.
	// It can then no longer write its result, but it counts against the worker's limit until it has returned.
	stopWait = 3 * time.Second

	// leaveWait is how long a worker that is leaving tries to write a job's record.
	leaveWait = 2 * time.Second

	// otherBuildWait is how long a job of another build stays queued before a worker asks whether any has that build.
	otherBuildWait = time.Minute

	// permissionWait bounds the requests by which a new worker learns whether it may dispatch.
	permissionWait = 3 * time.Second

	// submitWait is how long a command tries to store its job.
	submitWait = 10 * time.Second

	// discoveryRounds is how often a command asks for workers before it believes that only unfit ones are there.
	discoveryRounds = 4
	// replyInterval is how often it reads their answers.
	replyInterval = 2 * time.Millisecond
)
