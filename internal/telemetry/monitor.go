package telemetry

import (
	"errors"
	"fmt"
	"net"
	"net/http"
	"sync"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"go.opentelemetry.io/otel"
	exporter "go.opentelemetry.io/otel/exporters/prometheus"
	"go.opentelemetry.io/otel/sdk/metric"
)

// clientWait bounds how long a silent client keeps its connection.
const clientWait = time.Minute

// Readiness is what /readyz answers. The zero value is not ready.
type Readiness struct{ check atomic.Pointer[func() error] }

// Follow makes the process ready whenever check returns nil.
func (r *Readiness) Follow(check func() error) { r.check.Store(&check) }

func (r *Readiness) ServeHTTP(w http.ResponseWriter, request *http.Request) {
	err := errors.New("starting")
	if check := r.check.Load(); check != nil {
		err = (*check)()
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	answerOK(w, request)
}

func answerOK(w http.ResponseWriter, _ *http.Request) { _, _ = fmt.Fprintln(w, "ok") }

// Monitor sets the global meter provider, and serves /metrics, /healthz and /readyz until stop closes the listener.
func Monitor(listener net.Listener, service Service, ready *Readiness, warn func(message string)) (stop func(), err error) {
	redirectErrors(warn)
	registry := prometheus.NewRegistry()
	registry.MustRegister(collectors.NewGoCollector(), collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	reader, err := exporter.New(exporter.WithRegisterer(registry), exporter.WithoutScopeInfo())
	if err != nil {
		return nil, err
	}
	otel.SetMeterProvider(metric.NewMeterProvider(metric.WithReader(reader), metric.WithResource(service.resource())))

	routes := http.NewServeMux()
	routes.Handle("GET /metrics", promhttp.HandlerFor(registry, promhttp.HandlerOpts{}))
	routes.HandleFunc("GET /healthz", answerOK)
	routes.Handle("GET /readyz", ready)
	server := &http.Server{Handler: routes, ReadTimeout: clientWait, WriteTimeout: clientWait}
	var serving sync.WaitGroup
	serving.Go(func() { _ = server.Serve(listener) })
	return func() {
		_ = server.Close()
		serving.Wait()
	}, nil
}
