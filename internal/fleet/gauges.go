package fleet

import (
	"context"

	"github.com/nats-io/nats.go"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/metric"
)

// Gauge is an instrument whose value is part of a T.
type Gauge[T any] struct {
	Name, Description string
	Value             func(T) int
}

// RegisterGauges reports gauges to the global meter provider until stop is called.
// It calls read once for each collection, and so never without a provider.
func RegisterGauges[T any](
	scope string, read func(context.Context) (T, error), gauges []Gauge[T], options ...metric.ObserveOption,
) (stop func(), err error) {
	meter := otel.Meter(scope)
	instruments := make([]metric.Observable, len(gauges))
	for i, gauge := range gauges {
		instruments[i], err = meter.Int64ObservableUpDownCounter(gauge.Name, metric.WithDescription(gauge.Description))
		if err != nil {
			return nil, err
		}
	}
	registration, err := meter.RegisterCallback(func(ctx context.Context, observer metric.Observer) error {
		state, err := read(ctx)
		if err != nil {
			return err
		}
		for i, gauge := range gauges {
			observer.ObserveInt64(instruments[i].(metric.Int64Observable), int64(gauge.Value(state)), options...)
		}
		return nil
	}, instruments...)
	if err != nil {
		return nil, err
	}
	return func() { _ = registration.Unregister() }, nil
}

// Observe reports gauges of the whole fleet. It queries the fleet's status for each collection.
func Observe(conn *nats.Conn) (stop func(), err error) {
	read := func(ctx context.Context) (Status, error) { return QueryStatus(ctx, conn) }
	return RegisterGauges("pepfleet/fleet", read, []Gauge[Status]{
		{Name: "pepfleet.fleet.jobs", Description: "Jobs under way", Value: func(s Status) int { return len(s.Jobs) }},
		{Name: "pepfleet.fleet.workers", Description: "Workers", Value: func(s Status) int { return len(s.Workers) }},
		{Name: "pepfleet.fleet.slots", Description: "Slots of all workers", Value: Status.slots},
		{Name: "pepfleet.fleet.backlog", Description: "Unfinished tasks of all jobs", Value: Status.unfinishedTasks},
	})
}

func (s Status) slots() (total int) {
	for _, worker := range s.Workers {
		total += worker.Slots
	}
	return total
}

func (s Status) unfinishedTasks() (total int) {
	for _, job := range s.Jobs {
		total += job.Backlog + job.Running
	}
	return total
}
