package dispatcher_test

import (
	"context"
	"io"
	"testing"

	"go.opentelemetry.io/otel"
	sdkmetric "go.opentelemetry.io/otel/sdk/metric"
	"go.opentelemetry.io/otel/sdk/metric/metricdata"

	"github.com/pepfleet/pepfleet/dispatcher"
	"github.com/pepfleet/pepfleet/worker"
)

// Not parallel: it sets the global meter provider.
func TestMetersShowTheBacklogAndTheWork(t *testing.T) {
	reader := sdkmetric.NewManualReader()
	provider := sdkmetric.NewMeterProvider(sdkmetric.WithReader(reader))
	otel.SetMeterProvider(provider)
	defer func() { _ = provider.Shutdown(context.Background()) }()
	r := newTestFleet(t)
	awaitValues := func(want map[string]int64) {
		t.Helper()
		r.await("the meters", func() bool {
			var all metricdata.ResourceMetrics
			if err := reader.Collect(t.Context(), &all); err != nil {
				t.Fatal(err)
			}
			got := totals(all)
			for name, value := range want {
				if got["pepfleet."+name] != value {
					t.Log(got)
					return false
				}
			}
			return true
		})
	}

	// Its window holds one task until a worker comes.
	job := numbers("metered", 1000, dispatcher.Task{ResultSize: 10 << 20})
	job.Output = io.Discard
	r.background(job)
	awaitValues(map[string]int64{"job.backlog": 1000})

	kinds := numbered("metered", func(ctx context.Context, n int, out *worker.Output) ([]byte, error) {
		if n >= 10 {
			<-ctx.Done()
			return nil, nil
		}
		return nil, out.Send([]byte("row"))
	})
	leave := r.start(r.connect(), worker.Config{Slots: 3, Kinds: kinds}, nil)
	awaitValues(map[string]int64{
		"job.backlog": 987, "job.running": 3, "job.tasks": 10, "job.output": 30,
		"worker.slots": 3, "worker.busy": 3, "task.duration": 10, "task.input": 10,
	})
	leave()
	awaitValues(map[string]int64{"job.retries": 3, "job.backlog": 990})
}

// totals adds up each instrument's values, or a histogram's counts.
func totals(all metricdata.ResourceMetrics) map[string]int64 {
	sums := map[string]int64{}
	for _, scope := range all.ScopeMetrics {
		for _, m := range scope.Metrics {
			switch data := m.Data.(type) {
			case metricdata.Sum[int64]:
				for _, point := range data.DataPoints {
					sums[m.Name] += point.Value
				}
			case metricdata.Histogram[float64]:
				for _, point := range data.DataPoints {
					sums[m.Name] += int64(point.Count)
				}
			}
		}
	}
	return sums
}
