package digest

import (
	"context"
	"fmt"
	"math"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
)

const (
	// indexResidues is the size of a batch that the index is asked about. It is more than a task usually has,
	// since every batch may read all of the index.
	indexResidues = 8 << 20
	// indexTasks is how many tasks of the usual size are joined into one, for the same reason.
	indexTasks = 6
)

// Index is a peptide index, which tells in how many proteins each peptide is.
type Index struct {
	// Location is absolute.
	Location string `json:"location,omitempty"`
	// SHA256 is that of its manifest.
	SHA256 string `json:"sha256"`
	// Unique drops the rows of all other peptides.
	Unique bool `json:"unique,omitempty"`
}

// countProteins returns in how many proteins the index has each peptide of a batch.
// It tells owner of the one protein of each peptide that is unique.
func (x *Index) countProteins(
	ctx context.Context, roots storage.Roots, sequences [][]byte, owner func(i int, protein []byte),
) ([]float64, error) {
	reader, err := proteome.OpenIndex(ctx, roots, x.Location)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	if reader.SHA256 != x.SHA256 {
		return nil, fmt.Errorf("the index %s has changed since the job began, or is another on this worker", x.Location)
	}
	counts, err := reader.Count(ctx, sequences, owner)
	return lists.Map(counts, scoreOf), err
}

// isUnique takes the value of the column n_proteins.
func isUnique(proteins float64) bool { return !math.IsNaN(proteins) && peptide.Unique(int(proteins)) }

// scoreOf turns a count of proteins into the value of its column, which is missing where the index cannot tell.
func scoreOf(count int32) float64 {
	if count == pepindex.Hidden {
		return math.NaN()
	}
	return float64(count)
}
