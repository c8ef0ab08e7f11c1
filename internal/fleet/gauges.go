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

// Watch reports gauges to the global meter provider until stop is called. It
// calls read once for each collection, and so never without a provider.
func Watch[T any](scope string, read func(context.Context) (T, error), gauges []Gauge[T], options ...metric.ObserveOption) (stop func(), err error) {
	meter := otel.Meter(scope)
	instruments := make([]metric.Int64ObservableUpDownCounter, len(gauges))
	observables := make([]metric.Observable, len(gauges))
	for i, g := range gauges {
		if instruments[i], err = meter.Int64ObservableUpDownCounter(g.Name, metric.WithDescription(g.Description)); err != nil {
			return nil, err
		}
		observables[i] = instruments[i]
	}
	registration, err := meter.RegisterCallback(func(ctx context.Context, observer metric.Observer) error {
		state, err := read(ctx)
		for i := 0; i < len(gauges) && err == nil; i++ {
			observer.ObserveInt64(instruments[i], int64(gauges[i].Value(state)), options...)
		}
		return err
	}, observables...)
	if err != nil {
		return nil, err
	}
	return func() { _ = registration.Unregister() }, nil
}

// Observe reports gauges of the whole fleet, from a survey for each collection.
func Observe(conn *nats.Conn) (stop func(), err error) {
	return Watch("pepfleet/fleet", func(ctx context.Context) (Status, error) { return QueryStatus(ctx, conn) }, []Gauge[Status]{
		{"pepfleet.fleet.jobs", "Jobs under way", func(s Status) int { return len(s.Jobs) }},
		{"pepfleet.fleet.workers", "Workers", func(s Status) int { return len(s.Workers) }},
		{"pepfleet.fleet.slots", "Slots of all workers", func(s Status) (n int) {
			for _, w := range s.Workers {
				n += w.Slots
			}
			return n
		}},
		{"pepfleet.fleet.backlog", "Unfinished tasks of all jobs", func(s Status) (n int) {
			for _, j := range s.Jobs {
				n += j.Backlog + j.Running
			}
			return n
		}},
	})
}
