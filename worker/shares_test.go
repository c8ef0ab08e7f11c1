package worker

import (
	"math"
	"slices"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

// simulatedJob always has work from its start on, except in its pause. Each of its turns takes the same time.
type simulatedJob struct {
	turn               time.Duration
	priority           int
	start              time.Duration
	pauseFrom, pauseTo time.Duration
	// mostSlots, if set, is how many tasks it can give out at once until widensAt.
	mostSlots int
	widensAt  time.Duration
}

// simulation plays one worker on a clock of its own.
type simulation struct {
	shares  shares
	jobs    []simulatedJob
	now     time.Duration
	running []*turn // by slot
}

// step is the resolution of the simulated clock.
const step = 100 * time.Millisecond

func (s *simulation) clock() time.Time { return time.Unix(0, 0).Add(s.now) }

func jobNumber(t *turn) int {
	n, _ := strconv.Atoi(t.ticket.Job)
	return n
}

// advance announces the jobs, and gives the slots whose turns are over to the next ones.
func (s *simulation) advance() {
	for n, job := range s.jobs {
		if s.now >= job.start && s.now%fleet.DiscoveryInterval == 0 {
			id := strconv.Itoa(n)
			request := fleet.DiscoveryRequest{Job: id, Priority: job.priority, Idle: s.now >= job.pauseFrom && s.now < job.pauseTo}
			s.shares.announce(request, fleet.Ticket{Job: id}, Kind{}, s.clock())
		}
	}
	for slot, running := range s.running {
		if running != nil && s.clock().Sub(running.began) < s.jobs[jobNumber(running)].turn {
			continue
		}
		if running != nil {
			s.shares.end(running, s.clock())
		}
		s.running[slot] = s.shares.beginNext(s.exhausted(), s.clock())
	}
	s.now += step
}

// exhausted returns the jobs that have no further task to give out.
func (s *simulation) exhausted() (ids []string) {
	for n, job := range s.jobs {
		account := s.shares.find(strconv.Itoa(n))
		if account != nil && s.now < job.widensAt && len(account.turns) >= job.mostSlots {
			ids = append(ids, account.ticket.Job)
		}
	}
	return ids
}

// simulate returns each job's part of all slot time between two moments.
func simulate(slots int, jobs []simulatedJob, from, to time.Duration) []float64 {
	s := &simulation{shares: shares{slots: slots}, jobs: jobs, running: make([]*turn, slots)}
	parts := make([]float64, len(jobs))
	for s.now < to {
		s.advance()
		for _, running := range s.running {
			if running != nil && s.now > from {
				parts[jobNumber(running)] += float64(step) / float64(to-from) / float64(slots)
			}
		}
	}
	return parts
}

func TestJobsShareSlotTime(t *testing.T) {
	const short, second, minute = fleet.MinTimeSlice, time.Second, time.Minute
	for _, tc := range []struct {
		name     string
		jobs     []simulatedJob
		from, to time.Duration
		want     []float64
	}{
		{"alone", []simulatedJob{{turn: short, priority: -100}}, 0, 10 * second, []float64{1}},
		{"equal", []simulatedJob{{turn: short}, {turn: short}}, 0, 10 * second, []float64{0.5, 0.5}},
		{"tasks ten times as long", []simulatedJob{{turn: short}, {turn: 10 * short}}, 0, minute, []float64{0.5, 0.5}},
		{"tasks of minutes", []simulatedJob{{turn: short}, {turn: 2 * minute}}, 0, 40 * minute, []float64{0.5, 0.5}},
		{"a late start", []simulatedJob{{turn: second}, {turn: second, start: minute}}, minute, 80 * second, []float64{0.5, 0.5}},
		{
			"after a pause", []simulatedJob{{turn: second}, {turn: second, pauseFrom: 5 * second, pauseTo: minute}},
			minute, 80 * second, []float64{0.5, 0.5},
		},
		{
			"during a pause", []simulatedJob{{turn: second}, {turn: second, priority: 9, pauseFrom: 5 * second, pauseTo: minute}},
			10 * second, minute, []float64{1, 0},
		},
		{
			"unused time is not saved up", []simulatedJob{{turn: short}, {turn: short, mostSlots: 1, widensAt: 5 * minute}},
			5 * minute, 6 * minute, []float64{0.5, 0.5},
		},
		{"one step up", []simulatedJob{{turn: short, priority: 9}, {turn: short, priority: 10}}, 0, minute, []float64{0.25, 0.75}},
		{"one step down", []simulatedJob{{turn: short}, {turn: second, priority: -1}}, 0, minute, []float64{0.75, 0.25}},
		{
			"an urgent job comes late", []simulatedJob{{turn: short}, {turn: short, priority: 2, start: minute}},
			minute, 70 * second, []float64{0.1, 0.9},
		},
		{
			"the lowest does not starve", []simulatedJob{{turn: short, priority: -100}, {turn: short, priority: 100}},
			10 * second, minute, []float64{1. / 28, 27. / 28},
		},
	} {
		for _, slots := range []int{1, 2, 16} {
			got := simulate(slots, tc.jobs, tc.from, tc.to)
			near := func(got, want float64) bool { return math.Abs(got-want) <= 0.05 && got >= want/2 }
			if !slices.EqualFunc(got, tc.want, near) {
				t.Errorf("%s, on %d slots: the shares are %.3f, want %.3f", tc.name, slots, got, tc.want)
			}
		}
	}
}

func TestAnyJobsGetTheSharesOfTheirPriorities(t *testing.T) {
	testkit.Check(t, "50", func(t *rapid.T) {
		jobs := make([]simulatedJob, rapid.IntRange(2, 4).Draw(t, "jobs"))
		var allWeights float64
		for n := range jobs {
			jobs[n].turn = time.Duration(rapid.IntRange(2, 20).Draw(t, "steps")) * step
			jobs[n].priority = rapid.IntRange(-1, 1).Draw(t, "priority")
			jobs[n].start = time.Duration(rapid.IntRange(0, 10).Draw(t, "start")) * time.Second
			allWeights += math.Pow(3, float64(jobs[n].priority))
		}
		var busy float64
		for n, got := range simulate(rapid.IntRange(1, 8).Draw(t, "slots"), jobs, 10*time.Second, 2*time.Minute) {
			want := math.Pow(3, float64(jobs[n].priority)) / allWeights
			if math.Abs(got-want) > 0.1 || got < want/2 {
				t.Errorf("job %d has %.3f of the slot time, want %.3f", n, got, want)
			}
			busy += got
		}
		if busy < 0.9999 {
			t.Errorf("the slots were busy for %.4f of the time", busy)
		}
	})
}

func TestSlotsThatComeFreeTogetherGoToDifferentJobs(t *testing.T) {
	got := simulate(8, []simulatedJob{{turn: time.Hour}, {turn: time.Hour}}, 0, step)
	if !slices.Equal(got, []float64{0.5, 0.5}) {
		t.Errorf("the first turns are shared as %.3f", got)
	}
}

func TestOnlyAJobThatSaysItHasWorkGetsATurn(t *testing.T) {
	s := shares{slots: 1}
	now := time.Unix(0, 0)
	announce := func() { s.announce(fleet.DiscoveryRequest{Job: "A"}, fleet.Ticket{Job: "A"}, Kind{}, now) }
	announce()
	if s.beginNext([]string{"A"}, now) != nil || s.beginNext(nil, now.Add(fleet.SilentJobTime)) != nil {
		t.Error("a job that is skipped or silent gets a turn")
	}
	s.setAside("A")
	if s.beginNext(nil, now) != nil {
		t.Error("a job that was set aside gets a turn")
	}
	announce()
	running := s.beginNext(nil, now)
	if running == nil {
		t.Fatal("a job that has announced itself again gets no turn")
	}
	s.expire(now.Add(time.Hour))
	whileRunning := len(s.jobs)
	s.end(running, now)
	s.expire(now.Add(time.Hour))
	if whileRunning != 1 || len(s.jobs) != 0 {
		t.Errorf("%d accounts are kept during the turn, and %d after it", whileRunning, len(s.jobs))
	}
}

func TestTheAccountsAreBounded(t *testing.T) {
	s := shares{slots: 1}
	now := time.Unix(0, 0)
	for n := range maxShares + 1 {
		s.announce(fleet.DiscoveryRequest{Job: strconv.Itoa(n), Idle: true}, fleet.Ticket{Job: strconv.Itoa(n)}, Kind{}, now)
	}
	s.end(s.begin(fleet.Ticket{Job: strconv.Itoa(maxShares)}, Kind{}, now), now)
	if len(s.jobs) != maxShares {
		t.Errorf("%d accounts are kept", len(s.jobs))
	}
}
