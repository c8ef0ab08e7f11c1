// Package compare is the job that counts the peptides and coverage of several enzymes on a proteome.
//
// Every worker gets all the sequences. A coverage task takes some proteins and every enzyme, and finds which residues
// are covered. These tasks also tell how many peptides there are, which sizes the counting tasks that follow.
// Each of those takes one enzyme, and counts the distinct and unique peptides in one partition of its peptides.
package compare

import (
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/scoring"
	"github.com/pepfleet/pepfleet/internal/sweep"
)

// The counts travel as the task's result, so the receipt is empty.
var kind = job.Kind[spec, task, struct{}]{Name: "compare", Version: 1}

type request = job.Request[task, struct{}]

const (
	// maxPeptides bounds those of one enzyme, and so the memory for one of their partitions.
	maxPeptides = 1_000_000_000
	// taskPeptides, of 20 bytes each, are what one slot usually holds at a time.
	taskPeptides = 4 << 20
	// maxPartitions keeps time in step with the input, since each costs a whole digest. Beyond it they grow in size.
	maxPartitions = 16
	// sparePeptides is how many the slots of one worker may hold together, beyond taskPeptides each.
	sparePeptides = 128 << 20
	// A task finds the coverage of up to taskResidues, or of fewer if that would take more than taskBits.
	taskResidues, taskBits = 1 << 19, 1 << 28
)

// spec has Database.Sequences as its payload, so that neither side has to copy them.
type spec struct {
	job.Payload
	Recipe  recipe.Recipe
	Scoring scoring.Settings `json:",omitzero"`
	Sweep   sweep.Sweep      `json:",omitempty"`
	ILEqual bool
	Mapped  []int
	// Headers are left out unless something looks at them.
	Headers []string `json:",omitempty"`
}

// task is a coverage task if it has a Cover, and otherwise a counting task.
type task struct {
	// Point is that of the sweep, which sets the options of plugins.
	Point    int `json:",omitempty"`
	Settings []comparison.Setting
	Cover    *comparison.Range `json:",omitempty"`
	// Names are those of the proteins of Cover, in case one of them kills workers.
	Names []string `json:",omitempty"`

	Enzyme    int
	Partition comparison.Partition
	// Room is how many peptides to make room for.
	Room int
}

// fits reports whether the task can belong to a job with so many enzymes and proteins.
func (t task) fits(enzymes, proteins int) bool {
	coverFits := t.Cover == nil ||
		t.Cover.First >= 0 && within(t.Cover.End, t.Cover.First, proteins) && len(t.Names) <= t.Cover.End-t.Cover.First
	return coverFits && within(len(t.Settings), 1, comparison.AtOnce) &&
		within(t.Enzyme, 0, enzymes-1) && within(t.Room, 0, maxPeptides/maxPartitions)
}

func within(n, least, most int) bool { return least <= n && n <= most }
