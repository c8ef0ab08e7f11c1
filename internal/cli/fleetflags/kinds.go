package fleetflags

import (
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/compare"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/job/grid"
	"github.com/pepfleet/pepfleet/internal/job/index"
	"github.com/pepfleet/pepfleet/internal/job/study"
	"github.com/pepfleet/pepfleet/internal/job/survey"
	"github.com/pepfleet/pepfleet/worker"
)

// Kinds lists every kind of job that a worker runs.
func Kinds(tools job.Tools) []worker.Kind {
	return []worker.Kind{
		survey.Kind(tools),
		digest.Kind(tools),
		index.Kind(tools),
		compare.Kind(tools),
		grid.Kind(tools),
		study.Kind(tools),
	}
}
