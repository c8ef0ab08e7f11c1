package dispatcher

import (
	"fmt"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// A worker that dies takes all its tasks with it, and may die for reasons of its
// own. So a task is first only suspected. From then on it runs alone and marks
// its progress, and only the deaths that follow can convict it.
const (
	suspectLosses = 2
	maxLosses     = 5
	// maxExcused ends a task that kills workers before they can begin it, as by its size.
	maxExcused = 20
)

// history is the workers that a task has lost.
type history struct {
	losses, excused int
	// mark is where the last of them was.
	mark string
}

func (h history) suspect() bool { return h.losses >= suspectLosses }

func (e *entry) accusation() error {
	if e.mark == "" {
		return fmt.Errorf("%s: %d workers died or fell silent on this task; see their logs", e.Label, e.losses+e.excused)
	}
	return fmt.Errorf("%s: %d workers died or fell silent on this task, the last at %s; see their logs", e.Label, e.losses+e.excused, e.mark)
}

// age lets time pass, and offers the tasks of silent workers again.
func (l *ledger) age(elapsed time.Duration) {
	l.update(func() {
		for _, task := range l.leases {
			if task.lease.silence += elapsed; !task.lease.inProcess && task.lease.silence >= fleet.LeaseTime {
				l.lose(task)
			}
		}
	})
}

func (l *ledger) lose(task *entry) {
	// A task that was paused, or still waiting to be alone, was doing nothing.
	if held := task.lease; !held.paused && (held.marked || !task.suspect()) {
		task.losses, task.mark = task.losses+1, held.mark
	} else {
		task.excused++
	}
	if task.losses < maxLosses && task.excused < maxExcused {
		l.retry(task, "lost")
		return
	}
	l.revoke(task)
	l.finish(task, nil, task.accusation())
}
