package fleetflags

import (
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/job/compare"
	"github.com/pepfleet/pepfleet/internal/job/digest"
	"github.com/pepfleet/pepfleet/internal/job/features"
	"github.com/pepfleet/pepfleet/internal/job/grid"
	"github.com/pepfleet/pepfleet/internal/job/index"
	"github.com/pepfleet/pepfleet/internal/job/plugincall"
	"github.com/pepfleet/pepfleet/internal/job/precursors"
	"github.com/pepfleet/pepfleet/internal/job/proteins"
	"github.com/pepfleet/pepfleet/internal/job/study"
	"github.com/pepfleet/pepfleet/internal/job/survey"
	"github.com/pepfleet/pepfleet/worker"
)

// Kinds lists every kind of job that a worker runs.
func Kinds(tools job.Tools) []worker.Kind {
	return []worker.Kind{
		survey.Kind(tools),
		plugincall.HandBack(digest.Kind(tools)),
		plugincall.HandBack(index.Kind(tools)),
		plugincall.HandBack(compare.Kind(tools)),
		plugincall.HandBack(grid.Kind(tools)),
		plugincall.HandBack(precursors.Kind(tools)),
		study.Kind(tools),
		proteins.Kind(tools),
		plugincall.Kind(tools),
		features.Kind(tools),
	}
}

// waitingSlots is how many tasks of a kind the command runs itself once they have been handed back.
// More of them keep more workers busy, but those of an index or a comparison take much memory.
func waitingSlots(kind string) int {
	if kind == "index" || kind == "compare" {
		return 4
	}
	return 32
}
