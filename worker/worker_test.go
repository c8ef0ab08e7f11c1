package worker_test

import (
	"strings"
	"testing"
	"time"

	"github.com/pepfleet/pepfleet/worker"
)

func TestAWorkerThatCouldRunNothingDoesNotWait(t *testing.T) {
	t.Parallel()
	conn, stopBroker := startBroker()
	defer stopBroker()
	open := func([]byte) (worker.Handler, error) { return nil, nil }
	for want, kinds := range map[string][]worker.Kind{
		"a worker needs Kinds":             nil,
		`"Count": use up to 64 lower-case`: {{Name: "Count", Open: open}},
		`"count" needs Open`:               {{Name: "count"}},
		`"count" is given twice`:           {{Name: "count", Open: open}, {Name: "count", Open: open}},
	} {
		err := worker.Run(t.Context(), conn, worker.Config{Kinds: kinds, IdleExit: time.Millisecond})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}
