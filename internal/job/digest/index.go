package digest

import (
	"bytes"
	"context"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/parallel"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// A worker looks peptides up in a pepindex.Table, for which it reads the index once. It searches the
// index's files instead if the job is small, or if the table would not fit. Every batch may then read all of them.
const (
	// fewPeptides are fewer than a usual task has. A job with no more is not worth a table.
	fewPeptides = 30_000
	// tableShare says what part of a process's memory a table may take: a quarter.
	tableShare = 4
	// indexResidues is the size of a batch that the files are searched for. It is more than a task usually has.
	indexResidues = 8 << 20
	// indexTasks is how many tasks of the usual size are joined into one, so that the files are searched less often.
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
	// TableBytes is that of its manifest. It changes only the speed.
	TableBytes int64 `json:"table_bytes,omitempty"`
}

func (x *Index) tableFits() bool { return x.TableBytes <= parallel.Memory()/tableShare }

// taskScale returns how many tasks of the usual size are joined into one.
// Where tasks end shows in the bytes of Parquet and of compressed rows, so for those it cannot depend on the memory.
func (s Spec) taskScale() int {
	isPlainText := s.Compression == output.Plain && s.Layout.Format != rows.Parquet
	if s.Index == nil || isPlainText && s.Index.tableFits() {
		return 1
	}
	return indexTasks
}

// sharedIndex is an index as the slots of a worker share it during a job.
type sharedIndex struct {
	Index
	roots storage.Roots
	// asked counts the peptides that have been looked up.
	asked atomic.Int64

	mu    sync.Mutex
	table *pepindex.Table
}

// newSharedIndex returns nil for nil.
func newSharedIndex(x *Index, roots storage.Roots) *sharedIndex {
	if x == nil {
		return nil
	}
	return &sharedIndex{Index: *x, roots: roots}
}

func (x *sharedIndex) open(ctx context.Context) (*pepindex.Reader, error) {
	reader, err := proteome.OpenIndex(ctx, x.roots, x.Location)
	if err != nil {
		return nil, err
	}
	if reader.SHA256 != x.SHA256 {
		reader.Close()
		return nil, fmt.Errorf("the index %s has changed since the job began, or is another on this worker", x.Location)
	}
	return reader, nil
}

// sharedTable makes the table on its first call.
func (x *sharedIndex) sharedTable(index func() (*pepindex.Reader, error)) (*pepindex.Table, error) {
	x.mu.Lock()
	defer x.mu.Unlock()
	if x.table == nil {
		reader, err := index()
		if err != nil {
			return nil, err
		}
		x.table = pepindex.NewTable(reader.Manifest)
	}
	return x.table, nil
}

// proteinCounter looks up the batches of one slot.
type proteinCounter struct {
	index *sharedIndex
	// lookup is nil until the table is used.
	lookup *pepindex.Lookup
	counts []float64
}

// count returns in how many proteins the index has the peptide of each row, until the next call.
// foreign counts the peptides that the index calls unique, but has from another protein than the digest.
func (c *proteinCounter) count(ctx context.Context, batch []heldRow) (counts []float64, foreign int64, err error) {
	var reader *pepindex.Reader
	defer func() {
		if reader != nil {
			reader.Close()
		}
	}()
	index := func() (_ *pepindex.Reader, err error) {
		if reader == nil {
			reader, err = c.index.open(ctx)
		}
		return reader, err
	}
	if c.index.asked.Add(int64(len(batch))) <= fewPeptides || !c.index.tableFits() {
		return countInFiles(ctx, index, batch)
	}
	return c.countInTable(ctx, index, batch)
}

func countInFiles(ctx context.Context, index func() (*pepindex.Reader, error), batch []heldRow) (_ []float64, foreign int64, err error) {
	reader, err := index()
	if err != nil {
		return nil, 0, err
	}
	var name []byte
	counts, err := reader.Count(ctx, lists.Map(batch, heldRow.sequence), func(i int, protein []byte) {
		name = pepindex.AppendName(name[:0], fasta.Name(batch[i].Header))
		if !bytes.Equal(protein, name) && !isAnotherForm(batch, i) {
			foreign++
		}
	})
	return lists.Map(counts, scoreOf), foreign, err
}

func (c *proteinCounter) countInTable(
	ctx context.Context, index func() (*pepindex.Reader, error), batch []heldRow,
) (_ []float64, foreign int64, err error) {
	table, err := c.index.sharedTable(index)
	if err != nil {
		return nil, 0, err
	}
	if c.lookup == nil {
		c.lookup = table.NewLookup()
	}
	for i := range batch {
		if beginsProtein(batch, i) {
			c.lookup.Load(batch[i].Seq)
		}
		c.lookup.Add(batch[i].span.Start, batch[i].span.End)
	}
	entries, err := c.lookup.Entries(ctx, index)
	if err != nil {
		return nil, 0, err
	}
	c.counts = c.counts[:0]
	var name []byte
	var nameHash uint32
	for i, entry := range entries {
		if beginsProtein(batch, i) {
			name = pepindex.AppendName(name[:0], fasta.Name(batch[i].Header))
			nameHash = table.HashName(name)
		}
		if peptide.Unique(int(entry.Count)) && entry.Owner != nameHash && !isAnotherForm(batch, i) {
			foreign++
		}
		c.counts = append(c.counts, scoreOf(entry.Count))
	}
	return c.counts, foreign, nil
}

func beginsProtein(batch []heldRow, i int) bool {
	return i == 0 || batch[i-1].origin != batch[i].origin
}

// isAnotherForm reports whether a row is of the same peptide as the one before it.
func isAnotherForm(batch []heldRow, i int) bool {
	return !beginsProtein(batch, i) && batch[i-1].span == batch[i].span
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
