package compare

import (
	"errors"
	"fmt"
	"slices"

	comparejob "github.com/pepfleet/pepfleet/internal/job/compare"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

const (
	// MaxCells bounds enzymes times settings.
	MaxCells = 5000
	// maxEnzymes keeps it affordable to try every set of three.
	maxEnzymes = 150
	// maxResidues bounds what the command and every worker hold in memory.
	maxResidues = 1_000_000_000
	// maxRows bounds proteins times cells, each of which takes 12 bytes.
	maxRows = 50_000_000
	// maxMapped bounds cells times the residues of the targets, or of one protein, each of which takes two bits.
	maxMapped = 2_000_000_000
)

// ErrUnbounded refuses an unspecific digest that has no greatest length and no greatest mass.
var ErrUnbounded = errors.New("an unspecific digest has too many peptides to compare")

func (g Grid) cells() int { return len(g.Enzymes) * len(g.Settings) * g.Sweep.Points() }

// Plugins lists the enzymes and scorers that are plugins.
func (g Grid) Plugins() []plugin.Ref { return comparejob.Grid(g).Plugins() }

// Validate refuses a grid that no proteome would fit.
func (g Grid) Validate() error {
	unspecific := g.Recipe.Specificity == peptide.None ||
		slices.ContainsFunc(g.Recipe.Enzymes(), func(e recipe.Enzyme) bool { return e.Unspecific })
	sweepAdvice := ""
	if len(g.Sweep) > 0 {
		sweepAdvice = ", or the sweep that multiplies them"
	}
	switch {
	case len(g.Enzymes) > maxEnzymes:
		return fmt.Errorf("at most %d enzymes can be compared at once, not %d", maxEnzymes, len(g.Enzymes))
	case g.cells() > MaxCells:
		return fmt.Errorf("the grid has more than %d cells (enzymes × missed cleavages × least × greatest lengths); shorten the lists%s",
			MaxCells, sweepAdvice)
	case unspecific && comparison.Widest(g.Settings).MaxLength == 0 && g.Recipe.Limits.MaxMass == 0:
		return ErrUnbounded
	}
	return nil
}

// checkRoom refuses a database as soon as it has outgrown the limits for so many cells.
// mappedResidues are those of all targets, or of the latest protein if that is longer.
func checkRoom(db *comparejob.Database, mappedResidues int, cells int64) error {
	const advice = "compare fewer enzymes or settings at once"
	switch {
	case len(db.Sequences) > maxResidues:
		return fmt.Errorf("compare holds the database in memory, and takes at most %d million residues; compare on a part of it",
			maxResidues/1_000_000)
	case int64(len(db.Names))*cells > maxRows:
		return fmt.Errorf("a grid of %d cells has room for %d proteins; %s", cells, maxRows/cells, advice)
	case int64(mappedResidues)*cells > maxMapped:
		return fmt.Errorf("a grid of %d cells has room for %d residues in one protein, or in all targets; %s",
			cells, maxMapped/cells, advice)
	}
	return nil
}
