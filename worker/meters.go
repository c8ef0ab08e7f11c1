package worker

import (
	"context"
	"errors"
	"time"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

const scope = "pepfleet/worker"

// meters report to the global meter provider, and cost nothing without one.
type meters struct {
	duration metric.Float64Histogram
	input    metric.Int64Counter
	stop     func() // unregisters the gauges
}

func newMeters(s *slots) (m meters, err error) {
	meter := otel.Meter(scope)
	var errs [3]error
	m.duration, errs[0] = meter.Float64Histogram("pepfleet.task.duration",
		metric.WithDescription("Time from a task's start to its end"), metric.WithUnit("s"),
		metric.WithExplicitBucketBoundaries(0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 10, 30, 100, 300, 1000))
	m.input, errs[1] = meter.Int64Counter("pepfleet.task.input",
		metric.WithDescription("Input that came from dispatchers"), metric.WithUnit("By"))
	m.stop, errs[2] = fleet.RegisterGauges(scope, func(context.Context) (*slots, error) { return s, nil }, []fleet.Gauge[*slots]{
		{Name: "pepfleet.worker.slots", Description: "Tasks that can run at once", Value: func(s *slots) int { return s.size }},
		{Name: "pepfleet.worker.busy", Description: "Slots in use", Value: func(s *slots) int { return int(s.busy.Load()) }},
	})
	return m, errors.Join(errs[:]...)
}

func (m meters) record(ctx context.Context, kind string, outcome fleet.State, input int, took time.Duration) {
	byKind := attribute.String("kind", kind)
	m.duration.Record(ctx, took.Seconds(), metric.WithAttributes(byKind, attribute.String("outcome", string(outcome))))
	m.input.Add(ctx, int64(input), metric.WithAttributes(byKind))
}
