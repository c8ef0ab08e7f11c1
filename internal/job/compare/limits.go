package compare

import (
	"errors"
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/comparison"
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

func (g Grid) cells() int { return len(g.Names) * len(g.Settings) }

// Check refuses a grid that no proteome would fit.
func (g Grid) Check() error {
	unspecific := g.Digest.Specificity == peptide.None ||
		slices.ContainsFunc(g.Digest.Enzymes(), func(e recipe.Enzyme) bool { return e.Unspecific })
	switch {
	case len(g.Names) > maxEnzymes:
		return fmt.Errorf("at most %d enzymes can be compared at once, not %d", maxEnzymes, len(g.Names))
	case g.cells() > MaxCells:
		return fmt.Errorf("the grid has more than %d cells (enzymes × missed cleavages × least × greatest lengths); shorten the lists", MaxCells)
	case unspecific && comparison.Widest(g.Settings).MaxLength == 0 && g.Digest.Limits.MaxMass == 0:
		return errors.New("an unspecific digest has too many peptides to compare without --max-length or --max-mass")
	}
	return nil
}

// checkRoom refuses a database as soon as it has outgrown the limits.
func (g Grid) checkRoom(db *database, latest int) error {
	switch cells := int64(g.cells()); {
	case len(db.lines) > maxResidues:
		return fmt.Errorf("compare holds the database in memory, and takes at most %d million residues; compare on a part of it", maxResidues/1_000_000)
	case int64(len(db.names))*cells > maxRows:
		return fmt.Errorf("a grid of %d cells has room for %d proteins; compare fewer enzymes or settings at once", cells, maxRows/cells)
	case int64(max(db.targetResidues, latest))*cells > maxMapped:
		return fmt.Errorf("a grid of %d cells has room for %d residues in one protein, or in all targets; compare fewer enzymes or settings at once", cells, maxMapped/cells)
	}
	return nil
}
