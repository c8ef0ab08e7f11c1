// Command otlp runs the OpenTelemetry Collector's OTLP receiver, as the collector
// configuration on its standard input sets it up. It prints "ready", and then a
// line of JSON for each span that arrives.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"os/signal"
	"strings"

	"go.opentelemetry.io/collector/client"
	"go.opentelemetry.io/collector/component/componenttest"
	"go.opentelemetry.io/collector/confmap"
	"go.opentelemetry.io/collector/consumer"
	"go.opentelemetry.io/collector/pdata/ptrace"
	"go.opentelemetry.io/collector/receiver/otlpreceiver"
	"go.opentelemetry.io/collector/receiver/receivertest"
	"go.yaml.in/yaml/v3"
)

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	defer stop()
	if err := start(ctx); err != nil {
		log.Fatal(err)
	}
	fmt.Println("ready")
	<-ctx.Done()
}

func start(ctx context.Context) error {
	var collector struct{ Receivers map[string]map[string]any }
	if err := yaml.NewDecoder(os.Stdin).Decode(&collector); err != nil {
		return err
	}
	factory := otlpreceiver.NewFactory()
	config := factory.CreateDefaultConfig()
	if err := confmap.NewFromStringMap(collector.Receivers["otlp"]).Unmarshal(config); err != nil {
		return err
	}
	printer, err := consumer.NewTraces(printSpans)
	if err != nil {
		return err
	}
	receiver, err := factory.CreateTraces(ctx, receivertest.NewNopSettings(factory.Type()), config, printer)
	if err != nil {
		return err
	}
	return receiver.Start(ctx, componenttest.NewNopHost())
}

func printSpans(ctx context.Context, traces ptrace.Traces) error {
	authorization := strings.Join(client.FromContext(ctx).Metadata.Get("authorization"), ",")
	for _, resource := range traces.ResourceSpans().All() {
		service, _ := resource.Resource().Attributes().Get("service.name")
		for _, scope := range resource.ScopeSpans().All() {
			for _, span := range scope.Spans().All() {
				err := json.NewEncoder(os.Stdout).Encode(map[string]string{
					"Service": service.AsString(), "Name": span.Name(),
					"Trace": span.TraceID().String(), "ID": span.SpanID().String(), "Parent": span.ParentSpanID().String(),
					"Authorization": authorization,
				})
				if err != nil {
					return err
				}
			}
		}
	}
	return nil
}
