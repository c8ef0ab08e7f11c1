package proteome

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// A shard's input is a line of JSON that lists its pieces, followed by packed records.

// piece is a byte range of a stored file, or of the packed records if File has no location.
type piece struct {
	File        stored `json:"file"`
	From        int64  `json:"from"`
	To          int64  `json:"to"`
	LinesBefore int    `json:"lines_before,omitempty"`
	First       uint64 `json:"first,omitempty"`
}

func encode(pieces []piece, packed []byte) ([]byte, error) {
	list, err := json.Marshal(pieces)
	return slices.Concat(list, []byte("\n"), packed), err
}

// ErrMalformed refuses a task that no dispatcher would send.
var ErrMalformed = errors.New("the task's input is malformed")

// Reader reads shards on a worker. It is safe for concurrent use.
type Reader struct {
	roots   storage.Roots
	chooser chooser
}

// NewReader takes the Options of the Input that was divided.
func NewReader(roots storage.Roots, options Options) *Reader {
	return &Reader{roots, options.chooser()}
}

// Read gives take the records of a shard's input, in memory that depends only on the longest.
func (r *Reader) Read(ctx context.Context, input []byte, take func(Record) error) (err error) {
	list, packed, _ := bytes.Cut(input, []byte("\n"))
	var pieces []piece
	if json.Unmarshal(list, &pieces) != nil {
		return ErrMalformed
	}
	for _, p := range pieces {
		switch {
		case p.From < 0 || p.To < p.From:
			err = ErrMalformed
		case p.File.Location != "":
			err = r.chooser.readStored(ctx, r.roots, p, take)
		case p.To > int64(len(packed)):
			err = ErrMalformed
		default:
			err = unpack(packed[p.From:p.To], p.File.Name, take)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (c chooser) readStored(ctx context.Context, roots storage.Roots, p piece, take func(Record) error) error {
	file, err := p.File.open(ctx, roots)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = c.scanRange(file, p, new(census), take)
	return err
}

// scanRange returns the number of the last line that it has read.
func (c chooser) scanRange(file storage.File, p piece, seen *census, take func(Record) error) (line int, err error) {
	raw, err := file.Range(p.From, p.To-p.From)
	if err != nil {
		return 0, err
	}
	defer raw.Close()
	reader, err := fasta.NewPieceReader(raw, p.File.Name, c.Dialect, p.LinesBefore)
	if err != nil {
		return 0, err
	}
	defer reader.Close()
	err = c.scan(reader, p.File.Name, p.First, seen, take)
	return reader.Lines(), err
}

// batchBytes is enough to hide the cost of a call to a plugin.
const batchBytes = 256 << 10

// ReadBatches is Read for records that must stay put for a while, as
// recipe.Cutter's Prepare needs. They are valid during the call of take.
func (r *Reader) ReadBatches(ctx context.Context, input []byte, take func([]Record) error) error {
	var batch []Record
	held := make([]byte, 0, batchBytes)
	flush := func() (err error) {
		if len(batch) > 0 {
			err = take(batch)
		}
		batch, held = batch[:0], held[:0]
		return err
	}
	err := r.Read(ctx, input, func(next Record) error {
		if len(held)+len(next.Header)+len(next.Seq) > batchBytes {
			if err := flush(); err != nil {
				return err
			}
		}
		from := len(held)
		held = append(append(held, next.Header...), next.Seq...)
		next.Header, next.Seq = held[from:from+len(next.Header)], held[from+len(next.Header):]
		batch = append(batch, next)
		return context.Cause(ctx)
	})
	if err != nil {
		return err
	}
	return flush()
}
