package fleetflags

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"sync/atomic"
	"testing"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/terminal"
)

func TestAnErrorDoesNotWaitForTheCollector(t *testing.T) {
	var exported atomic.Bool
	collector := httptest.NewServer(http.HandlerFunc(func(http.ResponseWriter, *http.Request) { exported.Store(true) }))
	defer collector.Close()
	t.Setenv("OTEL_EXPORTER_OTLP_ENDPOINT", collector.URL)
	t.Setenv("OTEL_EXPORTER_OTLP_PROTOCOL", "http/protobuf")
	t.Setenv("OTEL_BSP_SCHEDULE_DELAY", "600000")

	failure := errors.New("the job failed")
	cmd := &cobra.Command{Use: "job", RunE: func(*cobra.Command, []string) error { return failure }}
	cmd.SetContext(t.Context())
	term := terminal.New(os.Stderr)
	(&Observer{isJob: true}).Add(cmd, term)
	if err := cmd.RunE(cmd, nil); !errors.Is(err, failure) || exported.Load() {
		t.Errorf("got %v; traces sent before it: %v", err, exported.Load())
	}
	term.Close()
	if !exported.Load() {
		t.Error("the traces were never sent")
	}
}
