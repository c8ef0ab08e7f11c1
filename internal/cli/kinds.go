package cli

import (
	"slices"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/job/grid"
	"github.com/pepfleet/pepfleet/internal/job/proteins"
	"github.com/pepfleet/pepfleet/internal/job/study"
	"github.com/pepfleet/pepfleet/worker"
)

// kinds lists every kind of job that a worker runs.
func kinds(tools job.Tools) []worker.Kind {
	return slices.Concat([]worker.Kind{digest.Kind(tools), grid.Kind(tools), proteins.Kind(tools), study.Kind(tools)}, indexKinds(tools), compareKinds(tools))
}
