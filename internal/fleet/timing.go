package fleet

import "time"

// This file holds every duration of the fleet: those of the dispatcher, the worker and the broker.
// A duration that follows from another is derived from it. Where one only has to be longer or
// shorter than another, its comment says so, and timing_test.go checks it.

// Leases. A worker holds each of its tasks on a lease, which every report renews.
const (
	// Heartbeat is how often a worker reports on a task that it holds. It is also the longest
	// that a dispatcher delays its answer to a paused worker.
	Heartbeat = 500 * time.Millisecond

	// LeaseTime is how long a silent worker keeps its tasks. It spans several heartbeats,
	// so that a worker on a busy machine may be late with a few.
	LeaseTime = 6 * Heartbeat

	// LeaseCheckInterval is how often a dispatcher looks for leases that have expired.
	LeaseCheckInterval = Heartbeat / 2

	// ReleaseTimeout bounds the report with which a worker hands a task back. It is shorter than
	// LeaseTime, after which the dispatcher takes the task back in any case.
	ReleaseTimeout = time.Second

	// UnbegunTaskTime is how long a task that was claimed ahead may wait for its slot before it is handed back.
	// It sends no heartbeats in that time, which is therefore well below LeaseTime.
	UnbegunTaskTime = Heartbeat

	// ClaimWait is the longest that a dispatcher delays its answer to a claim, in the hope of having a task for it.
	ClaimWait = 100 * time.Millisecond

	// FarRoundTrip is the least round trip to a dispatcher at which a worker claims tasks ahead.
	FarRoundTrip = 2 * time.Millisecond
)

// Requests from a worker to a dispatcher in another process.
const (
	// requestTimeout bounds one attempt at a request. It must allow for the Heartbeat for which
	// a dispatcher may delay an answer. It also bounds the creation of a queue's consumer.
	requestTimeout = 3 * time.Second

	// queueingDelay is how long the data that a worker has under way may take to pass a thin link.
	// Heartbeats and pings wait behind it, so it is well below LeaseTime and requestTimeout.
	queueingDelay = 600 * time.Millisecond

	// firstProbeDelay is how long an answer may take before the worker checks that the dispatcher
	// is still there. The delay then doubles, up to a Heartbeat.
	firstProbeDelay = 20 * time.Millisecond

	// retryDelay is the pause before a failed request, or a failed first connection, is tried again.
	retryDelay = 100 * time.Millisecond

	// silentDispatcherLimit is how long a worker keeps asking a dispatcher that does not answer.
	// It is longer than requestTimeout, so that a lost request is repeated, and longer than
	// LeaseTime, so that a worker does not give up a task before its dispatcher does.
	silentDispatcherLimit = 5 * time.Second

	// absentDispatcherLimit is how long a worker keeps asking a dispatcher that the broker does not
	// know. Such a dispatcher has ended, unless there was an outage and it has yet to reconnect,
	// in which case silentDispatcherLimit applies.
	absentDispatcherLimit = time.Second
)

// The connection to the broker.
const (
	// BrokerWait is how long a job keeps trying a broker that is not up yet, so that a script can start both together.
	BrokerWait = 2 * time.Second

	// ServiceBrokerWait is the same for a worker or a monitor, which Compose or Slurm start together with the broker.
	ServiceBrokerWait = 10 * time.Second

	// reconnectDelay is the pause between attempts to restore a lost connection.
	reconnectDelay = 250 * time.Millisecond

	// reconnectCheckInterval is how often a waiting request checks whether the connection was
	// restored in the meantime, which means that its answer is lost.
	reconnectCheckInterval = Heartbeat / 2

	// A client leaves a server that has missed maxMissedPings pings when the next one is due.
	// So it takes at most 4 s to leave a dead node of a cluster for another.
	pingInterval   = time.Second
	maxMissedPings = 3

	// outageLimit is how long a worker keeps a task while the broker is out of reach.
	outageLimit = 30 * time.Second

	// RestartWait is the least that a job which has begun waits for its workers or its broker
	// to come back. A job that gave up sooner would waste the tasks that its workers have kept.
	RestartWait = outageLimit
)

// The work queue. A lost ticket costs only time, so the waits here are short.
const (
	// pullTimeout bounds one pull, and so how long a pull that the broker has forgotten goes
	// unnoticed. It also bounds the request that counts a job's tickets.
	pullTimeout = 2 * time.Second

	// PullRetryDelay is the pause after a pull that failed, as while the broker is down.
	PullRetryDelay = 250 * time.Millisecond

	// ticketAckWait is how long a ticket stays with a worker that pulled it and fell silent.
	// It is shorter than queueMaxAge, so that the ticket is delivered again before it expires.
	ticketAckWait = 2 * time.Second

	// TicketCheckInterval is how often a dispatcher counts its tickets in the broker, and replaces lost ones.
	TicketCheckInterval = time.Second

	// queueMaxAge is how long the broker keeps a ticket, or a consumer that nobody pulls from. This
	// clears up after a dispatcher that died. A live one replaces its tickets, and idle workers keep
	// their consumer, as long as this is well above TicketCheckInterval and pullTimeout.
	queueMaxAge = 10 * time.Second

	// QueueFailureNotice is how long the queue must fail before a job warns of it.
	// It is longer than a cluster takes to elect a leader.
	QueueFailureNotice = 20 * time.Second

	// createStreamTimeout bounds the creation of the stream on a single server, where a timeout is an error.
	createStreamTimeout = 10 * time.Second

	// createClusterStreamTimeout is the same for a cluster. It is short because a cluster that is
	// electing a leader does not answer, and a job can begin without the stream.
	createClusterStreamTimeout = time.Second
)

// Discovery, by which a dispatcher tells workers of its job and learns whether any can run it.
// The dispatcher measures its waits in rounds of discovery, so they are whole numbers of rounds.
const (
	// DiscoveryInterval is how often a dispatcher sends a discovery request.
	DiscoveryInterval = Heartbeat

	// HelloDelay is how long a running job waits before it answers a new worker's hello,
	// so that workers that start together can share one discovery request.
	HelloDelay = DiscoveryInterval / 10

	// replyCheckInterval is how often a command that looks for a plugin's workers reads their answers.
	replyCheckInterval = 2 * time.Millisecond

	// QueueIdleTime is how long a worker pulls from a queue after the last discovery request for it.
	QueueIdleTime = 10 * DiscoveryInterval

	// NoWorkerNotice is how long a job waits before it says that it has no worker.
	// It is more than one round, since a single round may go unanswered by chance.
	NoWorkerNotice = 2 * DiscoveryInterval

	// BusyNotice is how long a job waits before it says that the workers are busy with other jobs.
	BusyNotice = 6 * DiscoveryInterval

	// ProtocolWarningInterval keeps a worker's warnings about jobs of another protocol version,
	// which ask in every round, from filling its log.
	ProtocolWarningInterval = time.Minute
)

// The worker.
const (
	// MinTimeSlice is for how long a job starts tasks on a slot before the worker decides again whose turn it is.
	// A slice lasts until its last task has ended.
	MinTimeSlice = 200 * time.Millisecond

	// SilentJobTime is for how long after a job's last discovery request a worker gives it turns without a ticket.
	// It is short, because each turn of a suspended job holds a slot until its claim has timed out.
	SilentJobTime = 3 * DiscoveryInterval

	// JobCacheTime is how long a job stays open on a worker after its last time slice, since nothing tells
	// a worker that a job has ended. It spans many slices, so that a job stays open while another runs.
	JobCacheTime = time.Minute

	// IgnoreTicketsTime is how long a worker discards a job's tickets after the dispatcher did not answer,
	// or after the worker was unfit for a task. Each of those tickets would only end in the same way.
	IgnoreTicketsTime = time.Second

	// WorkerCheckInterval is how often a worker checks its connection, its idle time and its cache of jobs.
	WorkerCheckInterval = 250 * time.Millisecond

	// ReadyFlushTimeout bounds a new worker's wait for the broker to confirm its subscriptions.
	ReadyFlushTimeout = time.Second

	// WorkerExitWait is how long a command waits for its own workers to stop. It keeps a task
	// that cannot be interrupted from delaying the clean-up after Ctrl-C.
	WorkerExitWait = 500 * time.Millisecond
)

// FarTimeSlice is the least that a time slice lasts if the dispatcher is a round trip away. A slot is idle
// for a few round trips between two slices, which must stay a small part of the time.
func FarTimeSlice(roundTrip time.Duration) time.Duration { return min(40*roundTrip, BusyNotice/2) }

// Status requests. Nobody knows how many answers are due.
const (
	// statusQuietTime is the time without an answer after which a status request is taken to be complete.
	statusQuietTime = 500 * time.Millisecond

	// statusTimeout ends a status request whose answers keep coming, or whose broker is silent.
	statusTimeout = 5 * time.Second
)

// The embedded broker.
const (
	// brokerStartTimeout bounds the server's start, and a connection to it from within the process.
	brokerStartTimeout = 10 * time.Second

	// handshakeTimeout is how long a client may take for TLS and for logging in. It replaces
	// the server's default of 2 s, which busy clients that all start at once can miss.
	handshakeTimeout = 10 * time.Second

	// deleteStreamTimeout bounds the removal of the stream when the broker stops.
	deleteStreamTimeout = time.Second
)
