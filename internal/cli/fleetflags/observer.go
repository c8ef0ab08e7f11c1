package fleetflags

import (
	"cmp"
	"context"
	"fmt"
	"net"
	"strconv"

	"github.com/spf13/cobra"
	"go.opentelemetry.io/otel"
	"go.opentelemetry.io/otel/codes"

	"github.com/pepfleet/pepfleet/internal/cli/signals"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/cli/version"
	"github.com/pepfleet/pepfleet/internal/telemetry"
)

// Loopback is the host that pepfleet listens on unless it is told another.
const Loopback = "127.0.0.1"

// MetricsPort is the usual port of a Prometheus exporter for OpenTelemetry.
const MetricsPort = 9464

// Observer is the log, metrics, health and traces of a member of a fleet: a job, a worker or a broker.
type Observer struct {
	// MetricsAddress is the value of --metrics. What it holds when Add is called is the default.
	MetricsAddress string
	// Ready answers /readyz.
	Ready telemetry.Readiness

	logFormat, logLevel string
	// isJob is false for a service, which keeps running and has no trace of its own.
	isJob bool
}

// Add gives a command the flags. It wraps the command's RunE, so that what they and the OTEL_* variables ask for runs around it.
func (o *Observer) Add(cmd *cobra.Command, term *terminal.Terminal) {
	flags := cmd.Flags()
	flags.StringVar(&o.MetricsAddress, "metrics", o.MetricsAddress,
		"serve /metrics, /healthz and /readyz on `HOST:PORT`; no host means this machine only")
	flags.StringVar(&o.logFormat, "log-format", "", "write stderr as a structured log in this `FORMAT`: text or json")
	flags.StringVar(&o.logLevel, "log-level", "", "log only from this `LEVEL` up: debug, info, warn or error")
	run := cmd.RunE
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		return o.observe(cmd, term, func() error { return run(cmd, args) })
	}
}

func (o *Observer) observe(cmd *cobra.Command, term *terminal.Terminal, run func() error) error {
	if err := term.UseLog(o.logFormat, o.logLevel); err != nil {
		return err
	}
	service := telemetry.Service{Name: "pepfleet", Version: version.String()}
	if !o.isJob {
		service.Name += "-" + cmd.Name()
	}
	if o.MetricsAddress != "" {
		stopMetrics, err := o.serveMetrics(cmd.Context(), term, service)
		if err != nil {
			return err
		}
		defer stopMetrics()
	}
	if telemetry.TracesWanted() {
		term.AtEnd(telemetry.ExportTraces(service, term.Warn))
		if o.isJob {
			return traceCommand(cmd, run)
		}
	}
	return run()
}

// traceCommand makes one trace of a command, however many jobs it runs.
func traceCommand(cmd *cobra.Command, run func() error) error {
	ctx, span := otel.Tracer("pepfleet/cli").Start(telemetry.Inherit(cmd.Context()), cmd.CommandPath())
	defer span.End()
	cmd.SetContext(ctx)
	err := signals.Cause(ctx, run())
	if err != nil {
		span.SetStatus(codes.Error, terminal.WithoutPasswords(err.Error()))
	}
	return err
}

func (o *Observer) serveMetrics(ctx context.Context, term *terminal.Terminal, service telemetry.Service) (stop func(), err error) {
	host, port, err := ParseAddress("metrics", o.MetricsAddress, MetricsPort)
	if err != nil {
		return nil, err
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", net.JoinHostPort(host, strconv.Itoa(port)))
	if err != nil {
		return nil, fmt.Errorf("--metrics: %w", err)
	}
	if stop, err = telemetry.Monitor(listener, service, &o.Ready, term.Warn); err != nil {
		_ = listener.Close()
		return nil, fmt.Errorf("--metrics: %w", err)
	}
	term.Notef("metrics on http://%s/metrics", listener.Addr())
	return stop, nil
}

// ParseAddress reads the HOST:PORT of a flag. It takes a missing host for loopback, never for every interface.
func ParseAddress(flag, address string, usualPort int) (host string, port int, err error) {
	host, portText, err := net.SplitHostPort(address)
	number, portErr := strconv.ParseUint(portText, 10, 16)
	if err != nil || portErr != nil {
		return "", 0, usage.Errorf("--%s %q: expected HOST:PORT, such as %s:%d", flag, address, Loopback, usualPort)
	}
	return cmp.Or(host, Loopback), int(number), nil
}
