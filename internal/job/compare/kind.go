// Package compare is the job that counts the peptides and coverage of several enzymes on a proteome.
//
// Every worker gets all the sequences. A coverage task takes some proteins and every enzyme, and finds which residues
// are covered. These tasks also tell how many peptides there are, which sizes the counting tasks that follow.
// Each of those takes one enzyme, and counts the distinct and unique peptides in some shares of its peptides.
// An enzyme with several such tasks is digested once on each worker, by those of them that come there.
package compare

import (
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/recipe"
	"github.com/pepfleet/pepfleet/internal/scoring"
	"github.com/pepfleet/pepfleet/internal/sweep"
)

// The counts travel as the task's result, so the receipt is empty.
var kind = job.Kind[spec, task, struct{}]{Name: "compare", Version: 2}

type request = job.Request[task, struct{}]

const (
	// maxPeptides bounds the peptides of one enzyme, and so the memory for its shared digest.
	maxPeptides = 1_000_000_000
	// A counting task usually takes up to taskPeptides. If an enzyme has no more, they are one share, at 20 bytes each.
	taskPeptides = 4 << 20
	// Otherwise a task takes several shares in turn, which leaves memory for the shared digest.
	sharesOfTask = 4
	maxShares    = maxPeptides/(taskPeptides/sharesOfTask) + 1
	// maxCountingTasks is the most for one enzyme. Each sends counts for every protein, so more peptides make larger tasks, not more.
	maxCountingTasks = 16
	// heldShares, of about 3 MB each, are how many the shared digests of one worker may have together.
	heldShares = 256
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

	Enzyme int
	// The enzyme's peptides are divided into so many Shares, of which the task counts those from FirstShare up to EndShare.
	Shares, FirstShare, EndShare int
	// Room is how many peptides to make room for.
	Room int
}

// fits reports whether the task can belong to a job with so many enzymes and proteins.
func (t task) fits(enzymes, proteins int) bool {
	coverFits := t.Cover == nil ||
		t.Cover.First >= 0 && within(t.Cover.End, t.Cover.First, proteins) && len(t.Names) <= t.Cover.End-t.Cover.First
	sharesFit := t.Cover != nil || within(t.Shares, 1, maxShares) && t.FirstShare >= 0 && within(t.EndShare, t.FirstShare+1, t.Shares)
	return coverFits && sharesFit && within(len(t.Settings), 1, comparison.AtOnce) &&
		within(t.Enzyme, 0, enzymes-1) && within(t.Room, 0, taskPeptides)
}

func within(n, least, most int) bool { return least <= n && n <= most }
