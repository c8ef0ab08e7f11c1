package fleet

import (
	"testing"
	"time"
)

// Each case says what would go wrong if the longer duration were less than so many times the shorter.
func TestDurationsKeepTheirOrder(t *testing.T) {
	for _, tc := range []struct {
		harm    string
		shorter time.Duration
		times   int
		longer  time.Duration
	}{
		{"a few late heartbeats would lose a lease", Heartbeat, 4, LeaseTime},
		{"a lease would outlast its time by much", LeaseCheckInterval, 8, LeaseTime},
		{"handing a task back would be no quicker than falling silent", ReleaseTimeout, 2, LeaseTime},
		{"heartbeats that wait behind data would lose a lease", Heartbeat + queueingDelay, 2, LeaseTime},
		{"data on a thin link would be sent twice", queueingDelay, 4, requestTimeout},
		{"a delayed claim would look like a thin link", ClaimWait, 4, queueingDelay},
		{"a task that was claimed ahead would lose its lease", UnbegunTaskTime + Heartbeat, 2, LeaseTime},
		{"a paused worker's report would time out", Heartbeat, 2, requestTimeout},
		{"a probe would come no sooner than the timeout", firstProbeDelay, 10, requestTimeout},
		{"a reconnection would be noticed no sooner than the timeout", reconnectCheckInterval, 2, min(requestTimeout, pullTimeout)},
		{"a lost request would not be repeated", requestTimeout + retryDelay, 1, silentDispatcherLimit},
		{"a worker would give up a task before its dispatcher does", LeaseTime, 1, silentDispatcherLimit},
		{"a dispatcher that has ended would hold a slot like a slow one", absentDispatcherLimit, 2, silentDispatcherLimit},
		{"a dispatcher would have no time to reconnect after its worker", reconnectDelay, 4, silentDispatcherLimit},
		{"a worker would drop its task before it left a dead node", (maxMissedPings + 1) * pingInterval, 2, outageLimit},
		{"a job would give up while its workers keep their tasks", outageLimit, 1, RestartWait},
		{"a job would try a starting broker only a few times", retryDelay, 10, min(BrokerWait, ServiceBrokerWait)},
		{"a ticket would expire before it is delivered again", ticketAckWait, 2, queueMaxAge},
		{"a waiting job would often have no ticket", TicketCheckInterval, 5, queueMaxAge},
		{"the consumer of idle workers would expire", pullTimeout + PullRetryDelay, 2, queueMaxAge},
		{"one failed count of tickets would bring a warning", TicketCheckInterval + pullTimeout, 2, QueueFailureNotice},
		{"a new worker would be no better off for its hello", HelloDelay, 2, DiscoveryInterval},
		{"a few lost discovery requests would make workers leave a queue", DiscoveryInterval, 4, QueueIdleTime},
		{"one unanswered round would bring a warning", DiscoveryInterval, 2, NoWorkerNotice},
		{"jobs that share a fleet in short slices would be warned", MinTimeSlice, 5, BusyNotice},
		{"a job that was ignored once would be told that all workers are busy", IgnoreTicketsTime, 2, BusyNotice},
		{"one late discovery request would cost a job its turns", DiscoveryInterval, 3, SilentJobTime},
		{"a job's account would be closed while it has turns", SilentJobTime, 1, QueueIdleTime},
		{"a job would be closed during the slices of others", MinTimeSlice, 100, JobCacheTime},
		{"a status request would be cut off while it waits for quiet", statusQuietTime, 2, statusTimeout},
	} {
		if tc.longer < time.Duration(tc.times)*tc.shorter {
			t.Errorf("%s is less than %d times %s, so %s", tc.longer, tc.times, tc.shorter, tc.harm)
		}
	}
}

func TestADispatchersWaitsAreWholeRoundsOfDiscovery(t *testing.T) {
	for _, wait := range []time.Duration{NoWorkerNotice, BusyNotice, RestartWait} {
		if wait%DiscoveryInterval != 0 {
			t.Errorf("%s is not a multiple of %s", wait, DiscoveryInterval)
		}
	}
}
