package detach

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/nats-io/nats.go"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// ErrNoAnswer is the error of FindDispatcher for a fleet that has no worker just now.
var ErrNoAnswer = errors.New("no worker is connected")

// UnfitError says why none of a fleet's workers can dispatch a job.
type UnfitError struct {
	// Reason is about the worker that comes closest.
	Reason string
}

func (e UnfitError) Error() string { return "no worker can dispatch this job: " + e.Reason }

// FindDispatcher returns nil as soon as a worker answers that could dispatch a job. build is empty if any will do.
func FindDispatcher(ctx context.Context, conn *nats.Conn, build string, needs []string) error {
	discovery, err := fleet.StartDiscovery(conn)
	if err != nil {
		return err
	}
	defer discovery.Close()
	var closest obstacle
	for range discoveryRounds {
		// The request names no kind of job, so no worker begins to pull for it.
		discovery.Send(ctx, fleet.DiscoveryRequest{Protocol: fleet.Protocol, Job: rand.Text(), WantReply: true})
		for began := time.Now(); time.Since(began) < fleet.DiscoveryInterval && fleet.Sleep(ctx, replyInterval); {
			for _, worker := range discovery.TakeReplies() {
				found, isUnfit := obstacleOf(worker, build, needs)
				if !isUnfit {
					return nil
				}
				if found.closeness > closest.closeness {
					closest = found
				}
			}
		}
		if ctx.Err() != nil {
			return context.Cause(ctx)
		}
		if closest.reason == "" {
			return ErrNoAnswer
		}
	}
	return UnfitError{closest.reason}
}

// obstacle keeps a worker from dispatching a job. Its closeness is higher the more of the other conditions the worker meets.
type obstacle struct {
	closeness int
	reason    string
}

func obstacleOf(worker fleet.WorkerStatus, build string, needs []string) (_ obstacle, found bool) {
	who := "the worker on " + fleet.Printable(worker.Host)
	lacking := fleet.Lacking(needs, worker.Offers)
	roots := rootsOf(worker.Offers)
	switch {
	case worker.Protocol != fleet.Protocol:
		return obstacle{1, fmt.Sprintf("%s is pepfleet %s, which speaks protocol %d and not %d; run the same release everywhere",
			who, fleet.Printable(worker.Version), worker.Protocol, fleet.Protocol)}, true
	case roots == nil:
		return obstacle{2, who + " has no --storage roots, below which a detached job's inputs and output must lie"}, true
	case !worker.Dispatches:
		return obstacle{3, who + " takes no detached jobs; see its --max-detached, and its log"}, true
	case storage.AnyNeed(lacking):
		return obstacle{4, fmt.Sprintf("%s is outside the --storage roots of %s, which are %s",
			rootsOf(lacking)[0], who, fleet.Printable(strings.Join(roots, ", ")))}, true
	case len(lacking) > 0:
		return obstacle{5, fmt.Sprintf("%s lacks the plugin %s", who, fleet.Abridge(lacking)[0])}, true
	case worker.HasOtherBuild(build):
		return obstacle{6, fmt.Sprintf("%s has another build of pepfleet (%s, not %s); run the same everywhere, or add --any-build",
			who, fleet.Printable(worker.Build), fleet.Printable(build))}, true
	}
	return obstacle{}, false
}

// rootsOf returns the locations that some offers or needs name.
func rootsOf(offers []string) (locations []string) {
	for _, offer := range offers {
		if location, ok := storage.LocationOf(offer); ok {
			locations = append(locations, location)
		}
	}
	return locations
}
