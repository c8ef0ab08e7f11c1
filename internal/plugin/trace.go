package plugin

import (
	"cmp"
	"context"
	"fmt"
	"path"
	"path/filepath"
	"strings"
	"time"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/trace"
	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// traceCall is a gRPC interceptor. Within a trace it gives a call its span, passes
// the trace on to the plugin, and exports the span that the plugin answers with.
func (p *process) traceCall(
	ctx context.Context, method string, request, answer any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption,
) error {
	parent := trace.SpanFromContext(ctx)
	if !parent.IsRecording() {
		return invoke(ctx, method, request, answer, conn, options...)
	}
	name := cmp.Or(p.description.GetName(), filepath.Base(p.path)) // It has no name until it has described itself.
	about := trace.WithAttributes(attribute.String("rpc.method", strings.TrimPrefix(method, "/")),
		attribute.String("pepfleet.plugin", name), attribute.String("pepfleet.plugin.pid", p.ID()))
	tracer := parent.TracerProvider().Tracer("pepfleet/plugin")
	began := time.Now()
	ctx, call := tracer.Start(ctx, "call "+path.Base(method), about, trace.WithSpanKind(trace.SpanKindClient), trace.WithTimestamp(began))
	defer call.End()

	header, trailer := propagation.MapCarrier{}, metadata.MD{}
	propagation.TraceContext{}.Inject(ctx, header)
	err := invoke(metadata.NewOutgoingContext(ctx, metadata.New(header)), method, request, answer, conn,
		append(options, grpc.Trailer(&trailer))...)
	if err != nil {
		call.SetStatus(codes.Error, printable(fmt.Sprintf("%.1000s", err)))
	}

	// The trailer has the times of the plugin's own work. They are believed only if they lie within the call.
	var start, end int64
	_, scanErr := fmt.Sscan(strings.Join(trailer.Get(pluginv1.SpanTrailer), " "), &start, &end)
	if scanErr == nil && began.UnixNano() <= start && start <= end && end <= time.Now().UnixNano() {
		_, inside := tracer.Start(ctx, "plugin "+name, about,
			trace.WithSpanKind(trace.SpanKindServer), trace.WithTimestamp(time.Unix(0, start)))
		inside.End(trace.WithTimestamp(time.Unix(0, end)))
	}
	return err
}
