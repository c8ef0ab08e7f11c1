// Package fleetmetrics reports gauges of a whole fleet, for dashboards and autoscalers.
package fleetmetrics

import (
	"context"
	"errors"
	"fmt"
	"sync"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/records"
)

// reading is the fleet at one collection of the metrics.
type reading struct {
	fleet.Status
	// detachedNeeds has the needs of each detached job that has not ended.
	detachedNeeds [][]string
}

var gauges = []fleet.Gauge[reading]{
	{Name: "pepfleet.fleet.jobs", Description: "Jobs under way", Value: func(r reading) int { return len(r.Jobs) }},
	{Name: "pepfleet.fleet.workers", Description: "Workers", Value: func(r reading) int { return len(r.Workers) }},
	{Name: "pepfleet.fleet.slots", Description: "Slots of all workers", Value: reading.slots},
	{Name: "pepfleet.fleet.backlog", Description: "Unfinished tasks of all jobs", Value: reading.backlog},
	{
		Name:        "pepfleet.fleet.backlog_by_needs",
		Description: "Unfinished tasks and unfinished detached jobs, by the plugins that they need",
		Label:       "needs", Values: reading.backlogByNeeds,
	},
}

// Observe reports the gauges to the global meter provider until stop is called. It queries the fleet's status on conn
// for each collection. If it may not read the job records, it tells warn, and leaves out the detached jobs themselves.
func Observe(ctx context.Context, conn *nats.Conn, store *records.Store, warn func(message string)) (stop func(), err error) {
	detached := &detachedJobs{store: store, jobs: map[string]detachedJob{}}
	stopGauges, err := fleet.RegisterGauges("pepfleet/fleet", func(ctx context.Context) (reading, error) {
		status, err := fleet.QueryStatus(ctx, conn)
		return reading{Status: status, detachedNeeds: detached.needs(ctx)}, err
	}, gauges)
	if err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(ctx)
	var watching sync.WaitGroup
	watching.Go(func() {
		if err := store.Watch(ctx, detached.note); errors.Is(err, fleet.ErrDenied) {
			warn(fmt.Sprintf("the metrics leave out detached jobs that wait for a worker: %v", err))
		}
	})
	return func() {
		stopGauges()
		cancel()
		watching.Wait()
	}, nil
}

func (r reading) slots() (total int) {
	for _, worker := range r.Workers {
		total += worker.Slots
	}
	return total
}

func (r reading) backlog() (total int) {
	for _, job := range r.Jobs {
		total += job.Backlog + job.Running
	}
	return total
}
