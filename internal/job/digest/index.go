package digest

import (
	"context"
	"fmt"
	"math"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

const (
	// indexResidues is the size of a batch that only the index is asked about. It is more than a task usually has,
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
	ctx context.Context, roots storage.Roots, batch *pluginv1.PeptideBatch, owner func(i int, protein []byte),
) ([]int32, error) {
	reader, err := proteome.OpenIndex(ctx, roots, x.Location)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	if reader.SHA256 != x.SHA256 {
		return nil, fmt.Errorf("the index %s has changed since the job began, or is another on this worker", x.Location)
	}
	residues := batch.GetResidues()
	sequences := make([][]byte, len(batch.GetLengths()))
	for i, n := range batch.GetLengths() {
		sequences[i], residues = residues[:n], residues[n:]
	}
	return reader.Count(ctx, sequences, owner)
}

// scoreOf turns a count of proteins into the value of its column, which is missing where the index cannot tell.
func scoreOf(count int32) float64 {
	if count == pepindex.Hidden {
		return math.NaN()
	}
	return float64(count)
}
