package cli

import (
	"context"
	"fmt"
	"net"
	"strconv"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/codes"
	"go.opentelemetry.io/otel/trace"

	"github.com/pepfleet/pepfleet/internal/telemetry"
)

// observer is a process's traces, metrics and health. The zero value has none.
type observer struct {
	ready telemetry.Readiness
	span  trace.Span
	stops []func()
}

// addObserverFlags is for the members of a fleet: jobs, workers and brokers.
func addObserverFlags(flags *pflag.FlagSet) {
	flags.String("metrics", "", "serve /metrics, /healthz and /readyz on `HOST:PORT`; no host means this machine only")
	flags.String("log-format", "", "write stderr as a structured log in this `FORMAT`: text or json")
	flags.String("log-level", "", "the least `LEVEL` in that log: debug, info, warn or error")
}

func flagText(cmd *cobra.Command, name string) string { return cmd.Flags().Lookup(name).Value.String() }

// observed starts, before each fleet member at or below cmd runs, what its flags and the OTEL_* variables ask for.
func (a *app) observed(cmd *cobra.Command) {
	for _, sub := range cmd.Commands() {
		a.observed(sub)
	}
	run, flags := cmd.RunE, cmd.Flags()
	if run == nil || flags.Lookup("nats") == nil && !isBroker(flags) {
		return
	}
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if flags.Lookup("metrics") != nil {
			if err := a.observe(cmd); err != nil {
				return err
			}
		}
		if err := checkCredentials(flags); err != nil {
			return err
		}
		return run(cmd, args)
	}
}

func (a *app) observe(cmd *cobra.Command) error {
	if err := a.talk.structure(flagText(cmd, "log-format"), flagText(cmd, "log-level")); err != nil {
		return err
	}
	isJob := cmd.Flags().Lookup("worker-wait") != nil
	service := telemetry.Service{Name: "pepfleet-" + cmd.Name(), Version: cmd.Root().Version}
	if isJob {
		service.Name = "pepfleet"
	}
	if address := flagText(cmd, "metrics"); address != "" {
		if err := a.serveMetrics(cmd.Context(), address, service); err != nil {
			return err
		}
	}
	if telemetry.TracesWanted() {
		a.observer.stops = append(a.observer.stops, telemetry.ExportTraces(service, a.talk.warn))
		if isJob { // one trace, however many jobs the command runs
			ctx, span := otel.Tracer("pepfleet/cli").Start(telemetry.Inherit(cmd.Context()), cmd.CommandPath())
			cmd.SetContext(ctx)
			a.observer.span = span
		}
	}
	return nil
}

func (a *app) serveMetrics(ctx context.Context, address string, service telemetry.Service) error {
	host, port, err := parseAddress("metrics", address, 9464)
	if err != nil {
		return err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(host, strconv.Itoa(port)))
	if err != nil {
		return fmt.Errorf("--metrics: %w", err)
	}
	stop, err := telemetry.Monitor(listener, service, &a.observer.ready, a.talk.warn)
	if err != nil {
		_ = listener.Close()
		return fmt.Errorf("--metrics: %w", err)
	}
	a.observer.stops = append(a.observer.stops, stop)
	a.talk.notef("metrics on http://%s/metrics", listener.Addr())
	return nil
}

// finish takes the command's error, and sends the spans that are left.
func (o *observer) finish(err error) {
	if o.span != nil {
		if err != nil {
			o.span.SetStatus(codes.Error, withoutPasswords(err.Error()))
		}
		o.span.End()
	}
	for _, stop := range o.stops {
		stop()
	}
}
