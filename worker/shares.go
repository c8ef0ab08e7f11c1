package worker

import (
	"math"
	"slices"
	"sync"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

const (
	// priorityFactor is how many times more slot time a job gets for each step of priority.
	priorityFactor = 3
	// maxPrioritySteps is the most that a job counts as below the highest one, so that it never starves.
	maxPrioritySteps = 3
	// halfLifeRounds is after how many of the longest turns, on every slot, past use counts half. A shorter memory
	// would favour jobs with long tasks. A longer one would let a job save up time that it had no use for.
	halfLifeRounds = 8
	// maxShares bounds the jobs that a worker keeps account of. Further ones get slots only by their tickets.
	maxShares = 1024
)

// shares divides a worker's slots among the jobs that it can run. A slot that comes free goes to the job that has
// used the least slot time for its priority, so jobs share time and not numbers of tasks. Every worker does so for
// its own slots, which needs no agreement between them. The callers pass in the time, so the rule reads no clock.
type shares struct {
	slots int

	mu   sync.Mutex
	jobs []*share // the newest first, which is how ties are broken
}

// share is the account of one job.
type share struct {
	ticket    fleet.Ticket
	kind      Kind
	priority  int
	announced time.Time // when its last discovery request came
	idle      bool      // it has no task to give out

	used       float64       // seconds of slot time in the turns that have ended, of which older ones count less
	turnLength time.Duration // what its next turn is expected to take
	turns      []*turn       // those that are under way
}

// turn is a time for which a job holds one slot.
type turn struct {
	job    *share // nil for a job without an account
	ticket fleet.Ticket
	kind   Kind
	began  time.Time
}

// hasWork is false also for a job that has fallen silent, since it has ended or is suspended.
func (j *share) hasWork(now time.Time) bool {
	return !j.idle && now.Sub(j.announced) < fleet.SilentJobTime
}

// weight is the job's part of the slot time, where a job of the priority top has 1.
func (j *share) weight(top int) float64 {
	return math.Pow(priorityFactor, float64(max(j.priority-top, -maxPrioritySteps)))
}

// charged counts each turn that is under way as a whole one, so that slots that come free together go to different jobs.
func (j *share) charged(now time.Time) float64 {
	seconds := j.used
	for _, running := range j.turns {
		seconds += max(j.turnLength, now.Sub(running.began)).Seconds()
	}
	return seconds
}

// announce takes a job's discovery request.
func (s *shares) announce(request fleet.DiscoveryRequest, ticket fleet.Ticket, kind Kind, now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	job := s.find(request.Job)
	if job == nil {
		if len(s.jobs) == maxShares {
			return
		}
		priority := min(max(request.Priority, -fleet.MaxPriority), fleet.MaxPriority)
		job = &share{ticket: ticket, kind: kind, priority: priority, turnLength: fleet.MinTimeSlice}
		s.jobs = slices.Insert(s.jobs, 0, job)
	}
	if !request.Idle && !job.hasWork(now) {
		s.levelWithOthers(job, now)
	}
	job.announced = now
	job.idle = request.Idle
}

// levelWithOthers keeps a job that is new, or has work again, from being owed the time that others used without it.
// It is owed one turn of the job that is next in line, which may be all that a small job needs.
func (s *shares) levelWithOthers(job *share, now time.Time) {
	next, top := s.nextInLine(nil, now)
	if next == nil {
		return
	}
	top = max(top, job.priority)
	level := next.charged(now) / next.weight(top) * job.weight(top)
	job.used = max(job.used, level-next.turnLength.Seconds()*job.weight(top))
}

// nextInLine returns the job that has used the least for its weight, or nil, and the highest priority.
// It looks only at the jobs that have work, and are not among those to skip.
func (s *shares) nextInLine(skip []string, now time.Time) (next *share, top int) {
	top = -fleet.MaxPriority
	for _, job := range s.jobs {
		if job.hasWork(now) {
			top = max(top, job.priority)
		}
	}
	least := math.Inf(1)
	for _, job := range s.jobs {
		if !job.hasWork(now) || slices.Contains(skip, job.ticket.Job) {
			continue
		}
		weighted := job.charged(now) / job.weight(top)
		if weighted < least {
			next = job
			least = weighted
		}
	}
	return next, top
}

// beginNext begins a turn of the job that is next in line. It returns nil if only the jobs to skip have work.
func (s *shares) beginNext(skip []string, now time.Time) *turn {
	s.mu.Lock()
	defer s.mu.Unlock()
	job, _ := s.nextInLine(skip, now)
	if job == nil {
		return nil
	}
	next := &turn{job: job, ticket: job.ticket, kind: job.kind, began: now}
	job.turns = append(job.turns, next)
	return next
}

// begin begins a turn of the ticket's job, whoever is next in line.
func (s *shares) begin(ticket fleet.Ticket, kind Kind, now time.Time) *turn {
	s.mu.Lock()
	defer s.mu.Unlock()
	begun := &turn{job: s.find(ticket.Job), ticket: ticket, kind: kind, began: now}
	if begun.job != nil {
		begun.job.turns = append(begun.job.turns, begun)
	}
	return begun
}

// end charges a job for its turn, and lets the past use of all jobs fade.
func (s *shares) end(ended *turn, now time.Time) {
	job := ended.job
	if job == nil {
		return
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	length := now.Sub(ended.began)
	job.turns = slices.DeleteFunc(job.turns, func(t *turn) bool { return t == ended })
	job.turnLength = max(length, job.turnLength/2, fleet.MinTimeSlice)
	halfLife := halfLifeRounds * float64(s.slots) * s.longestTurn(now).Seconds()
	fade := math.Exp2(-length.Seconds() / halfLife)
	for _, other := range s.jobs {
		other.used *= fade
	}
	job.used += length.Seconds()
}

// longestTurn includes the turns that are under way, since a job's first task may be a long one.
func (s *shares) longestTurn(now time.Time) time.Duration {
	var longest time.Duration
	for _, job := range s.jobs {
		longest = max(longest, job.turnLength)
		if len(job.turns) > 0 {
			longest = max(longest, now.Sub(job.turns[0].began))
		}
	}
	return longest
}

// setAside passes a job over until its next discovery request.
func (s *shares) setAside(id string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if job := s.find(id); job != nil {
		job.idle = true
	}
}

// expire closes the accounts of the jobs that have fallen silent and hold no slot.
func (s *shares) expire(now time.Time) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.jobs = slices.DeleteFunc(s.jobs, func(job *share) bool {
		return len(job.turns) == 0 && now.Sub(job.announced) >= fleet.QueueIdleTime
	})
}

func (s *shares) find(id string) *share {
	for _, job := range s.jobs {
		if job.ticket.Job == id {
			return job
		}
	}
	return nil
}
