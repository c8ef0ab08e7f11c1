// Package telemetry sends traces over OTLP, and serves metrics and health over
// HTTP. The rest of pepfleet knows only OpenTelemetry's global API, which does
// nothing until this package is asked to put something behind it.
package telemetry

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"strings"
	"sync"
	"time"

	"github.com/go-logr/logr"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/attribute"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracegrpc"
	"go.opentelemetry.io/otel/exporters/otlp/otlptrace/otlptracehttp"
	"go.opentelemetry.io/otel/propagation"
	"go.opentelemetry.io/otel/sdk/resource"
	"go.opentelemetry.io/otel/sdk/trace"
)

// flushWait is the most that a collector that does not answer can add to a command.
const flushWait = 500 * time.Millisecond

// Service names this process, unless OTEL_SERVICE_NAME or OTEL_RESOURCE_ATTRIBUTES do.
type Service struct{ Name, Version string }

func (s Service) resource() *resource.Resource {
	// The error is ignored: the resource then lacks only the attribute that could not be read.
	described, _ := resource.New(context.Background(),
		resource.WithAttributes(attribute.String("service.name", s.Name), attribute.String("service.version", s.Version)),
		resource.WithHost(), resource.WithProcessPID(), resource.WithTelemetrySDK(), resource.WithFromEnv())
	return described
}

// otlpSetting returns the variable for traces, or else the one for all signals.
func otlpSetting(name string) string {
	return strings.TrimSpace(cmp.Or(os.Getenv("OTEL_EXPORTER_OTLP_TRACES_"+name), os.Getenv("OTEL_EXPORTER_OTLP_"+name)))
}

func lowerEnv(variable string) string { return strings.ToLower(strings.TrimSpace(os.Getenv(variable))) }

// TracesWanted reports whether the environment asks for traces. Unlike
// OpenTelemetry's default, an environment without any OTEL_* variable does not.
func TracesWanted() bool {
	exporter := lowerEnv("OTEL_TRACES_EXPORTER")
	return lowerEnv("OTEL_SDK_DISABLED") != "true" && exporter != "none" && (exporter != "" || otlpSetting("ENDPOINT") != "")
}

// ExportTraces sets the global tracer provider as the OTEL_* variables say.
// Traces never fail a job: the first problem goes to warn, and spans are dropped.
func ExportTraces(service Service, warn func(message string)) (flush func()) {
	redirectErrors(warn)
	report := warnOnce(warn, "traces are being lost: ")
	exporter, err := newExporter()
	if err != nil {
		report(err)
		return func() {}
	}
	provider := trace.NewTracerProvider(
		trace.WithBatcher(reportingExporter{SpanExporter: exporter, report: report}),
		trace.WithResource(service.resource()))
	otel.SetTracerProvider(provider)
	return func() {
		ctx, cancel := context.WithTimeout(context.Background(), flushWait)
		defer cancel()
		if provider.Shutdown(ctx) != nil {
			report(fmt.Errorf("the collector did not answer within %s", flushWait))
		}
	}
}

// reportingExporter keeps a collector's errors apart from the rest of OpenTelemetry's.
type reportingExporter struct {
	trace.SpanExporter
	report func(error)
}

func (r reportingExporter) ExportSpans(ctx context.Context, spans []trace.ReadOnlySpan) error {
	if err := r.SpanExporter.ExportSpans(ctx, spans); err != nil {
		r.report(err)
	}
	return nil
}

// redirectErrors keeps OpenTelemetry from writing to stderr itself, where it would print a malformed header, key and all.
func redirectErrors(warn func(message string)) {
	otel.SetErrorHandler(otel.ErrorHandlerFunc(warnOnce(warn, "telemetry: ")))
	otel.SetLogger(logr.Discard())
}

// warnOnce returns a function that warns of the first error that it is given.
func warnOnce(warn func(message string), prefix string) func(error) {
	var once sync.Once
	return func(err error) { once.Do(func() { warn(prefix + withoutHeaders(err.Error())) }) }
}

// newExporter does not retry, so a collector that is down costs no time at exit.
func newExporter() (trace.SpanExporter, error) {
	if exporter := lowerEnv("OTEL_TRACES_EXPORTER"); exporter != "" && exporter != "otlp" {
		return nil, fmt.Errorf("OTEL_TRACES_EXPORTER is %q; expected otlp or none", exporter)
	}
	if endpoint := otlpSetting("ENDPOINT"); endpoint != "" {
		if parsed, err := url.Parse(endpoint); err != nil || (parsed.Host == "" && parsed.Scheme != "unix") {
			return nil, errors.New("the OTLP endpoint must be a URL, such as http://collector:4318")
		}
	}
	switch protocol := otlpSetting("PROTOCOL"); protocol {
	case "", "http/protobuf", "http/json":
		return otlptracehttp.New(context.Background(), otlptracehttp.WithRetry(otlptracehttp.RetryConfig{}))
	case "grpc":
		return otlptracegrpc.New(context.Background(), otlptracegrpc.WithRetry(otlptracegrpc.RetryConfig{}))
	default:
		return nil, fmt.Errorf("the OTLP protocol is %q; expected http/protobuf, http/json or grpc", protocol)
	}
}

// withoutHeaders hides the values of the OTLP headers in a message, since a collector may quote the key that it refuses.
func withoutHeaders(message string) string {
	for header := range strings.SplitSeq(otlpSetting("HEADERS"), ",") {
		_, value, _ := strings.Cut(header, "=")
		if decoded, err := url.PathUnescape(value); err == nil {
			value = decoded
		}
		if words := strings.Fields(value); len(words) > 0 { // The secret is the last word, as in "Bearer KEY".
			message = strings.ReplaceAll(message, words[len(words)-1], "***")
		}
	}
	return message
}

// Inherit continues the trace of whoever started this process with TRACEPARENT set.
func Inherit(ctx context.Context) context.Context {
	return propagation.TraceContext{}.Extract(ctx, propagation.MapCarrier{
		"traceparent": os.Getenv("TRACEPARENT"), "tracestate": os.Getenv("TRACESTATE"),
	})
}

// Shareable returns the variables with which another program can reach the same collector, less any that may hold a secret.
func Shareable() (env []string) {
	if !TracesWanted() {
		return nil
	}
	for _, prefix := range []string{"OTEL_EXPORTER_OTLP_", "OTEL_EXPORTER_OTLP_TRACES_"} {
		for _, name := range []string{"ENDPOINT", "PROTOCOL", "INSECURE", "CERTIFICATE"} {
			if value := os.Getenv(prefix + name); value != "" && !strings.ContainsAny(value, "@?") {
				env = append(env, prefix+name+"="+value)
			}
		}
	}
	return env
}
