package mass

import (
	"fmt"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// maxDoubts keeps a list of open-search results, in which every mass differs, from flooding the terminal.
const maxDoubts = 10

// warnOfDoubts tells once of each spelling that could have meant something else.
func (w *weigher) warnOfDoubts(variants *chem.Variants) {
	for _, doubt := range variants.Doubts() {
		if w.Warn == nil || len(w.doubts) > maxDoubts || slices.Contains(w.doubts, doubt) {
			continue
		}
		w.doubts = append(w.doubts, doubt)
		if len(w.doubts) > maxDoubts {
			doubt = "further spellings are in doubt, and are not listed"
		}
		w.Warn(doubt)
	}
}

// oneChainColumns count the residues or the slots of a peptide.
var oneChainColumns = []string{column.Length, "modif", "vector", "located", "padded"}

// checkColumns refuses what cannot be said of several cross-linked chains.
func (w *weigher) checkColumns(form *chem.Form) error {
	if form.Linked == nil {
		return nil
	}
	names := column.Names(w.Columns)
	for _, filter := range w.Scoring.Filters {
		names = append(names, filter.Name)
	}
	for _, name := range names {
		if slices.Contains(oneChainColumns, name) {
			return fmt.Errorf("the column %s describes one chain, but there are %d", name, 1+len(form.Linked))
		}
	}
	return nil
}
