package plugin

import (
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

// traced gives a call within a trace its span, passes the trace on to the plugin,
// and exports the span that the plugin answers with.
func (p *process) traced(ctx context.Context, method string, request, answer any, conn *grpc.ClientConn, invoke grpc.UnaryInvoker, options ...grpc.CallOption) error {
	parent := trace.SpanFromContext(ctx)
	if !parent.IsRecording() {
		return invoke(ctx, method, request, answer, conn, options...)
	}
	name := filepath.Base(p.path) // until it has described itself
	if p.description != nil {
		name = p.description.GetName()
	}
	tracer, began := parent.TracerProvider().Tracer("pepfleet/plugin"), time.Now()
	about := trace.WithAttributes(attribute.String("rpc.method", strings.TrimPrefix(method, "/")),
		attribute.String("pepfleet.plugin", name), attribute.String("pepfleet.plugin.pid", p.ID()))
	ctx, call := tracer.Start(ctx, "call "+path.Base(method), about, trace.WithSpanKind(trace.SpanKindClient), trace.WithTimestamp(began))
	defer call.End()

	header, trailer := propagation.MapCarrier{}, metadata.MD{}
	propagation.TraceContext{}.Inject(ctx, header)
	err := invoke(metadata.NewOutgoingContext(ctx, metadata.New(header)), method, request, answer, conn, append(options, grpc.Trailer(&trailer))...)
	if err != nil {
		call.SetStatus(codes.Error, printable(fmt.Sprintf("%.1000s", err)))
	}
	var start, end int64
	_, unread := fmt.Sscan(strings.Join(trailer.Get(pluginv1.SpanTrailer), " "), &start, &end)
	if unread == nil && began.UnixNano() <= start && start <= end && end <= time.Now().UnixNano() {
		_, inside := tracer.Start(ctx, "plugin "+name, about, trace.WithSpanKind(trace.SpanKindServer), trace.WithTimestamp(time.Unix(0, start)))
		inside.End(trace.WithTimestamp(time.Unix(0, end)))
	}
	return err
}
