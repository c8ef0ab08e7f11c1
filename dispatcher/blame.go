package dispatcher

import (
	"fmt"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// A worker that dies takes all its tasks with it, and may die for reasons of its
// own. So a task is first only suspected. From then on it runs alone and marks
// its progress, and only deaths at one and the same mark convict it.
const (
	suspectLosses = 2
	maxLosses     = 5
	// maxExcused ends a task that kills workers anywhere, or before they begin it, as by its size.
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
	switch held := task.lease; {
	case held.paused, task.suspect() && held.marks == 0: // it was doing nothing
		task.excused++
	case held.marks > 1 && held.mark == "": // it has shown that no single record is the cause
		task.excused++
	case task.losses > suspectLosses && held.mark != task.mark: // a record would kill at the same place
		task.excused += task.losses - suspectLosses
		task.losses, task.mark = suspectLosses+1, held.mark
	default:
		task.losses, task.mark = task.losses+1, held.mark
	}
	if task.losses < maxLosses && task.excused < maxExcused {
		l.retry(task, "lost")
		return
	}
	l.revoke(task)
	l.finish(task, nil, task.accusation())
}
