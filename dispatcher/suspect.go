package dispatcher

import (
	"fmt"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// This file finds a poison task: one that kills every worker that runs it. A worker that dies loses
// all its tasks, and may die for reasons of its own, so a task is first only suspect. From then on
// it runs alone and marks its progress, and it fails if workers keep dying at the same mark.
const (
	// suspectLosses make a task suspect, and maxLosses fail it.
	suspectLosses = 2
	maxLosses     = 5
	// maxUnexplained fails a task that kills workers at any place, or before they begin it, as by its size.
	maxUnexplained = 20
)

// lostWorkers counts the workers that died or fell silent while they held a task.
type lostWorkers struct {
	// losses point to the task, or to one place in it. Those that do not are unexplained.
	losses, unexplained int
	// place is the last mark of the last worker among the losses.
	place string
}

func (w *lostWorkers) suspect() bool { return w.losses >= suspectLosses }

func (w *lostWorkers) poisonous() bool {
	return w.losses >= maxLosses || w.unexplained >= maxUnexplained
}

// countLoss records a lease that has expired.
func (w *lostWorkers) countLoss(expired *lease, paused bool) {
	switch {
	case paused, // The task was not running.
		w.suspect() && expired.marks == 0,           // It had not begun.
		expired.marks > 1 && expired.lastMark == "": // It had shown that no single record is the cause.
		w.unexplained++
		return
	case w.losses > suspectLosses && expired.lastMark != w.place:
		// A record would kill at the same place each time, so the count starts again for the new place.
		w.unexplained += w.losses - suspectLosses
		w.losses = suspectLosses
	}
	w.losses++
	w.place = expired.lastMark
}

func (t *openTask) lostWorkersError() error {
	where := ""
	if t.place != "" {
		where = ", the last at " + t.place
	}
	err := fmt.Errorf("%s: %d workers died or fell silent on this task%s; see their logs", t.Label, t.losses+t.unexplained, where)
	if t.losses < maxLosses { // Nothing points to the task's input.
		return fleet.Mark(err, fleet.ErrOutage)
	}
	return err
}
