package fleet

import (
	"context"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
)

// Gauge is an instrument whose value is part of a T.
type Gauge[T any] struct {
	Name, Description string
	Value             func(T) int
	// A gauge with a Label has Values in place of Value, and is reported once for each value of the label.
	Label  string
	Values func(T) map[string]int
}

func (g Gauge[T]) observe(observer metric.Observer, instrument metric.Int64Observable, state T, options []metric.ObserveOption) {
	if g.Label == "" {
		observer.ObserveInt64(instrument, int64(g.Value(state)), options...)
		return
	}
	for text, value := range g.Values(state) {
		labelled := append([]metric.ObserveOption{metric.WithAttributes(attribute.String(g.Label, text))}, options...)
		observer.ObserveInt64(instrument, int64(value), labelled...)
	}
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
			gauge.observe(observer, instruments[i].(metric.Int64Observable), state, options)
		}
		return nil
	}, instruments...)
	if err != nil {
		return nil, err
	}
	return func() { _ = registration.Unregister() }, nil
}
