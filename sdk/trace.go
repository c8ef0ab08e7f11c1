package sdk

import (
	"context"
	"fmt"
	"time"

	"google.golang.org/grpc"
	"google.golang.org/grpc/metadata"

	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

// traceCall is a gRPC interceptor that times a call that is part of a trace. pepfleet
// exports the span, so a plugin needs neither OpenTelemetry nor the collector's credentials.
func (p *Plugin) traceCall(ctx context.Context, request any, _ *grpc.UnaryServerInfo, answer grpc.UnaryHandler) (any, error) {
	parent := metadata.ValueFromIncomingContext(ctx, pluginv1.TraceHeader)
	if len(parent) == 0 {
		return answer(ctx, request)
	}
	if p.Trace != nil {
		if done := p.Trace(parent[0]); done != nil {
			defer done()
		}
	}
	began := time.Now()
	response, err := answer(ctx, request)
	_ = grpc.SetTrailer(ctx, metadata.Pairs(pluginv1.SpanTrailer, fmt.Sprint(began.UnixNano(), time.Now().UnixNano())))
	return response, err
}
