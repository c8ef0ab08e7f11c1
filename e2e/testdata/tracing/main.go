// Command tracing is a plugin that exports a span of its own for each batch.
package main

import (
	"context"
	"log"
	"os"

	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/sdk/resource"
	"go.opentelemetry.io/otel/sdk/trace"

	"github.com/pepfleet/pepfleet/sdk"
)

func main() {
	plugin := sdk.Plugin{Name: "tracing", Version: "1", Enzyme: sdk.EnzymeFunc(func(string) []int { return nil })}
	if os.Getenv("OTEL_EXPORTER_OTLP_ENDPOINT") != "" && os.Getenv("OTEL_EXPORTER_OTLP_PROTOCOL") != "grpc" {
		plugin.Trace = overHTTP()
	}
	sdk.Serve(plugin)
}

func overHTTP() func(traceparent string) (done func()) {
	exporter, err := otlptracehttp.New(context.Background(), otlptracehttp.WithRetry(otlptracehttp.RetryConfig{}))
	if err != nil {
		log.Fatal(err)
	}
	service := resource.NewSchemaless(attribute.String("service.name", "own"))
	tracer := trace.NewTracerProvider(trace.WithSyncer(exporter), trace.WithResource(service)).Tracer("tracing")
	return func(traceparent string) func() {
		ctx := propagation.TraceContext{}.Extract(context.Background(), propagation.MapCarrier{"traceparent": traceparent})
		_, span := tracer.Start(ctx, "thinking")
		return func() { span.End() }
	}
}
