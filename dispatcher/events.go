package dispatcher

import (
	"context"
	"errors"
	"log/slog"

	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/metric"
	"go.opentelemetry.io/otel/trace"
)

const scope = "pepfleet/dispatcher"

// events tells the log, the job's span and the global meter provider what happens to tasks.
type events struct {
	ctx                    context.Context
	log                    *slog.Logger
	kind                   metric.MeasurementOption
	tasks, retries, output metric.Int64Counter
}

func newEvents(ctx context.Context, kind string, log *slog.Logger) (*events, error) {
	e := &events{ctx: ctx, log: log, kind: metric.WithAttributes(attribute.String("kind", kind))}
	meter := otel.Meter(scope)
	var errs [3]error
	e.tasks, errs[0] = meter.Int64Counter("pepfleet.job.tasks", metric.WithDescription("Tasks that have ended"))
	e.retries, errs[1] = meter.Int64Counter("pepfleet.job.retries", metric.WithDescription("Tasks that were offered again"))
	e.output, errs[2] = meter.Int64Counter("pepfleet.job.output", metric.WithDescription("Results written"), metric.WithUnit("By"))
	// The series starts at 0, so that the first lost task shows as a rise.
	e.retries.Add(ctx, 0, e.kind, metric.WithAttributes(attribute.String("reason", "lost")))
	return e, errors.Join(errs[:]...)
}

func (e *events) ended(task *openTask) {
	outcome := "done"
	if task.failure != nil {
		outcome = "failed"
		e.log.WarnContext(e.ctx, "task failed", "task", task.index, "error", task.failure)
	}
	e.tasks.Add(e.ctx, 1, e.kind, metric.WithAttributes(attribute.String("outcome", outcome)))
}

func (e *events) retried(task *openTask, reason string) {
	e.log.WarnContext(e.ctx, "task offered again", "task", task.index, "worker", task.lease.worker, "reason", reason)
	e.retries.Add(e.ctx, 1, e.kind, metric.WithAttributes(attribute.String("reason", reason)))
	trace.SpanFromContext(e.ctx).AddEvent("retry",
		trace.WithAttributes(attribute.Int("pepfleet.task", task.index), attribute.String("reason", reason)))
}

func (e *events) wrote(bytes int) { e.output.Add(e.ctx, int64(bytes), e.kind) }
