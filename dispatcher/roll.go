package dispatcher

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

const (
	rollTick = fleet.Heartbeat
	// A job says that it has no worker after aloneNotice, and that it queues behind others after busyNotice.
	aloneNotice = time.Second
	busyNotice  = 3 * time.Second
	// restartWait is the least that a job under way waits for its fleet to come back.
	restartWait = 30 * time.Second
)

// vigil is what the roll calls so far have shown.
type vigil struct {
	call fleet.Call
	last census
	// stalled is for how long no task has run, and alone for how long no able worker has answered.
	stalled, alone time.Duration
	// others have answered since then.
	others   map[string]fleet.WorkerStatus
	refusing bool
}

// workers calls the roll until the job ends or has waited too long for a worker.
func (w *watch) workers(ctx context.Context) error {
	roll, err := fleet.OpenRoll(w.conn)
	if err != nil {
		return err
	}
	defer roll.Close()
	v := &vigil{call: fleet.Call{Protocol: fleet.Protocol, Job: w.job, Kind: w.book.job.Kind, Needs: w.book.job.Needs, Ask: true}}
	tick := time.NewTicker(rollTick)
	defer tick.Stop()
	for {
		if w.conn.IsConnected() {
			roll.Call(ctx, v.call)
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx)
		case <-roll.Hello:
			if v.last.claims > 0 { // workers that join together can share a call
				fleet.Sleep(ctx, rollTick/10)
			}
		case <-tick.C:
			if err := w.review(v, roll.Answers()); err != nil {
				return err
			}
		}
	}
}

// review prepares the next call, and returns an error once the job should give up.
func (w *watch) review(v *vigil, answers map[string]fleet.WorkerStatus) error {
	before, now := v.last, w.book.census()
	v.last = now
	// Results that are here can be written without the broker.
	cutOff := !w.conn.IsConnected() && now.claimable+now.running > 0
	if cutOff && w.conn.IsClosed() {
		return fleet.Closed(w.conn)
	}
	v.call.Ask = now.claimable > 0 && now.running == 0 && now.claims == before.claims
	v.call.Direct = now.claimable > 0 && now.redeemed == before.redeemed
	if !v.call.Ask && !cutOff {
		v.stalled, v.alone, v.others = 0, 0, nil
		w.say("")
		w.noteRefusals(v, answers)
		return nil
	}
	w.book.update(func() { w.book.idle = len(w.book.leases) == 0 })
	v.stalled, v.alone = v.stalled+rollTick, v.alone+rollTick
	if cutOff {
		answers = nil
	}
	for _, answer := range answers {
		if answer.Meets(v.call) && !answer.Draining {
			if v.alone, v.others = 0, nil; v.stalled >= busyNotice {
				w.say("every worker is busy with other jobs")
			}
			return nil
		}
	}
	if len(answers) > 0 { // a round without answers may be chance
		v.others = answers
	}
	limit := w.cfg.WorkerWait
	if now.claims > 0 {
		limit = max(limit, restartWait)
	}
	if v.alone < aloneNotice {
		return nil
	}
	problem := errors.New("the broker is out of reach")
	if !cutOff {
		problem = v.absence()
	}
	w.say(problem.Error())
	if w.cfg.WorkerWait > 0 && v.alone >= limit {
		return fmt.Errorf("gave up after %s: %w", limit, problem)
	}
	return nil
}

// absence explains why none of the workers that answered can run the job.
func (v *vigil) absence() error {
	if v.last.suspicion != "" {
		return fmt.Errorf("%w: its workers have left, perhaps because of %s", ErrNoWorker, v.last.suspicion)
	}
	workers := slices.DeleteFunc(slices.Collect(maps.Values(v.others)), func(w fleet.WorkerStatus) bool { return w.Draining })
	distance := func(w fleet.WorkerStatus) int {
		if w.Protocol != fleet.Protocol || !slices.Contains(w.Kinds, v.call.Kind) {
			return len(v.call.Needs) + 1
		}
		return len(fleet.Lacking(v.call.Needs, w.Offers))
	}
	if len(workers) == 0 {
		if v.last.claims > 0 {
			return fmt.Errorf("%w: its workers have left", ErrNoWorker)
		}
		return ErrNoWorker
	}
	nearest := slices.MinFunc(workers, func(a, b fleet.WorkerStatus) int { return cmp.Or(distance(a)-distance(b), cmp.Compare(a.ID, b.ID)) })
	switch {
	case nearest.Protocol != fleet.Protocol:
		return fmt.Errorf("%w: %s", ErrNoWorker, refusal(nearest))
	case !slices.Contains(nearest.Kinds, v.call.Kind):
		return fmt.Errorf("%w: none of the %d knows %s jobs; run one version of pepfleet on all", ErrNoWorker, len(workers), v.call.Kind)
	}
	return fmt.Errorf("%w: it needs %s, which none of the %d has (the nearest has %s)", ErrNoWorker,
		strings.Join(fleet.Lacking(v.call.Needs, nearest.Offers), " and "), len(workers), cmp.Or(fleet.Printable(strings.Join(nearest.Offers, ", ")), "nothing"))
}

func refusal(w fleet.WorkerStatus) string {
	return fmt.Sprintf("the worker on %s (pepfleet %s) is refused: it speaks protocol %d, and this job %d; run one version of pepfleet on all",
		fleet.Printable(w.Host), fleet.Printable(w.Version), w.Protocol, fleet.Protocol)
}

// noteRefusals tells a job that does advance, once, that part of the fleet is of no use to it.
func (w *watch) noteRefusals(v *vigil, answers map[string]fleet.WorkerStatus) {
	for _, answer := range answers {
		if answer.Protocol != fleet.Protocol && !v.refusing {
			v.refusing = true
			w.notify(refusal(answer))
		}
	}
}

// say tells of a problem when it is new.
func (w *watch) say(problem string) {
	if old := w.problem.Swap(&problem); problem != "" && problem != *old {
		w.notify(problem + "; waiting")
	}
}
