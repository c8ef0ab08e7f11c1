package telemetry

import (
	"errors"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"go.opentelemetry.io/otel"
	sdktrace "go.opentelemetry.io/otel/sdk/trace"
	"go.opentelemetry.io/otel/trace"
)

// No test here is parallel, since they set the environment and the global providers.

// setEnv replaces the OTEL_* variables with the given ones, which are written NAME=VALUE without that prefix.
func setEnv(t *testing.T, settings ...string) {
	t.Helper()
	for _, setting := range os.Environ() {
		if name, _, _ := strings.Cut(setting, "="); strings.HasPrefix(name, "OTEL_") {
			t.Setenv(name, "")
		}
	}
	for _, setting := range settings {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv("OTEL_"+name, value)
	}
}

func TestWhenTracesAreWanted(t *testing.T) {
	const endpoint = "EXPORTER_OTLP_ENDPOINT=http://collector.invalid"
	for settings, want := range map[string]bool{
		"":       false,
		endpoint: true,
		"EXPORTER_OTLP_TRACES_ENDPOINT=http://collector.invalid": true,
		"TRACES_EXPORTER=otlp":             true,
		"SERVICE_NAME=lab":                 false,
		endpoint + " TRACES_EXPORTER=None": false,
		endpoint + " SDK_DISABLED=TRUE":    false,
		endpoint + " SDK_DISABLED=false":   true,
	} {
		setEnv(t, strings.Fields(settings)...)
		if TracesWanted() != want {
			t.Errorf("with %q, got %t", settings, !want)
		}
	}
}

func TestNoSecretIsSharedWithPlugins(t *testing.T) {
	setEnv(t,
		"EXPORTER_OTLP_ENDPOINT=http://collector.invalid", "EXPORTER_OTLP_PROTOCOL=grpc", "EXPORTER_OTLP_HEADERS=key=secret",
		"EXPORTER_OTLP_TRACES_ENDPOINT=http://user:secret@collector.invalid")
	want := []string{"OTEL_EXPORTER_OTLP_ENDPOINT=http://collector.invalid", "OTEL_EXPORTER_OTLP_PROTOCOL=grpc"}
	if got := Shareable(); !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
	t.Setenv("OTEL_SDK_DISABLED", "true")
	if got := Shareable(); got != nil {
		t.Errorf("without traces, got %q", got)
	}
}

// exportSpan sends one span to a collector of the test's own, and returns the warnings.
func exportSpan(t *testing.T, collector http.HandlerFunc, settings ...string) []string {
	t.Helper()
	server := httptest.NewServer(collector)
	defer server.Close()
	setEnv(t, append(settings, "EXPORTER_OTLP_ENDPOINT="+server.URL)...)
	var (
		mu       sync.Mutex
		warnings []string
	)
	flush := ExportTraces(Service{Name: "pepfleet-test"}, func(message string) {
		mu.Lock()
		defer mu.Unlock()
		warnings = append(warnings, message)
	})
	_, span := otel.Tracer("test").Start(t.Context(), "the span")
	span.End()
	// Unlike flush, this has no time limit for a busy machine to miss.
	if provider, ok := otel.GetTracerProvider().(*sdktrace.TracerProvider); ok {
		_ = provider.ForceFlush(t.Context())
	}
	flush()
	mu.Lock()
	defer mu.Unlock()
	return warnings
}

func TestSpansReachTheCollector(t *testing.T) {
	bodies := make(chan string, 10)
	warnings := exportSpan(t, func(_ http.ResponseWriter, request *http.Request) {
		body, _ := io.ReadAll(request.Body)
		bodies <- string(body)
	})
	if len(warnings) != 0 || len(bodies) != 1 {
		t.Fatalf("%d requests, and the warnings %q", len(bodies), warnings)
	}
	if body := <-bodies; !strings.Contains(body, "the span") || !strings.Contains(body, "pepfleet-test") {
		t.Errorf("the collector got %q", body)
	}
}

func TestLostTracesGiveOneWarningWithoutTheKey(t *testing.T) {
	refuse := func(w http.ResponseWriter, request *http.Request) {
		http.Error(w, "refused "+request.Header.Get("Authorization"), http.StatusUnauthorized)
	}
	for setting, want := range map[string]string{
		"EXPORTER_OTLP_HEADERS=Authorization=Bearer%20secret": "refused Bearer ***",
		"EXPORTER_OTLP_PROTOCOL=smoke":                        `the OTLP protocol is "smoke"`,
		"TRACES_EXPORTER=zipkin":                              "expected otlp or none",
	} {
		warnings := exportSpan(t, refuse, setting)
		if len(warnings) != 1 || !strings.HasPrefix(warnings[0], "traces are being lost: ") || !strings.Contains(warnings[0], want) {
			t.Errorf("with %s, got %q", setting, warnings)
		}
	}
}

func TestATraceIsInheritedFromTheEnvironment(t *testing.T) {
	t.Setenv("TRACEPARENT", "00-0af7651916cd43dd8448eb211c80319c-b7ad6b7169203331-01")
	parent := trace.SpanContextFromContext(Inherit(t.Context()))
	if parent.TraceID().String() != "0af7651916cd43dd8448eb211c80319c" || parent.SpanID().String() != "b7ad6b7169203331" {
		t.Errorf("the parent is %v", parent)
	}
}

func TestTheMonitorsRoutes(t *testing.T) {
	setEnv(t)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	var ready Readiness
	stop, err := Monitor(listener, Service{Name: "pepfleet-test"}, &ready, func(message string) { t.Error(message) })
	if err != nil {
		t.Fatal(err)
	}
	defer stop()
	expect := func(path string, status int, text string) {
		t.Helper()
		response, err := http.Get("http://" + listener.Addr().String() + path)
		if err != nil {
			t.Fatal(err)
		}
		defer response.Body.Close()
		body, _ := io.ReadAll(response.Body)
		if response.StatusCode != status || !strings.Contains(string(body), text) {
			t.Errorf("%s gives %s, %.200q; want %d, %q", path, response.Status, body, status, text)
		}
	}

	expect("/healthz", http.StatusOK, "ok")
	expect("/readyz", http.StatusServiceUnavailable, "starting")
	ready.Follow(func() error { return nil })
	expect("/readyz", http.StatusOK, "ok")
	ready.Follow(func() error { return errors.New("draining") })
	expect("/readyz", http.StatusServiceUnavailable, "draining")

	tasks, err := otel.Meter("test").Int64Counter("pepfleet.test.tasks")
	if err != nil {
		t.Fatal(err)
	}
	tasks.Add(t.Context(), 3)
	expect("/metrics", http.StatusOK, "\npepfleet_test_tasks_total 3\n")
}
