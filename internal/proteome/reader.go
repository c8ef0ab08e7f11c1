package proteome

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// ErrMalformed refuses a task that no dispatcher would send.
var ErrMalformed = errors.New("the task's input is malformed")

// batchBytes is enough to hide the cost of a call to a plugin.
const batchBytes = 256 << 10

// Reader reads shards, and the ranges of a survey, from the files below its roots. It is safe for concurrent use.
type Reader struct {
	roots    storage.Roots
	selector selector
}

// NewReader takes the Options of the Input that was divided.
func NewReader(roots storage.Roots, options Options) *Reader {
	return &Reader{roots, newSelector(options)}
}

// ReadBatches gives take the records of a Shard.Input, in memory that depends only on the longest.
// All the records of a batch are valid during the call of take, so that a plugin can cut them in one call.
// Nothing that is made of them may be kept if ReadBatches fails, since the file may have changed.
func (r *Reader) ReadBatches(ctx context.Context, input []byte, take func([]Record) error) error {
	var batch []Record
	held := make([]byte, 0, batchBytes)
	err := r.read(ctx, input, func(next Record) error {
		if len(batch) > 0 && len(held)+len(next.Header)+len(next.Seq) > batchBytes {
			if err := take(batch); err != nil {
				return err
			}
			batch, held = batch[:0], held[:0]
		}
		headerStart, seqStart := len(held), len(held)+len(next.Header)
		held = append(append(held, next.Header...), next.Seq...)
		next.Header, next.Seq = held[headerStart:seqStart], held[seqStart:]
		batch = append(batch, next)
		return context.Cause(ctx)
	})
	if err != nil || len(batch) == 0 {
		return err
	}
	return take(batch)
}

func (r *Reader) read(ctx context.Context, input []byte, take func(Record) error) (err error) {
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
			err = r.readStored(ctx, p, take)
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

// readStored fails, after the last record, if the bytes that it has read are not those that were surveyed.
func (r *Reader) readStored(ctx context.Context, p piece, take func(Record) error) error {
	file, err := r.roots.OpenFile(ctx, p.File.Location)
	if err != nil {
		return err
	}
	defer file.Close()
	if file.Info().Size != p.File.Size {
		return changedError(p.File.Name)
	}
	raw := file.Range(p.From, p.To-p.From)
	defer raw.Close()
	var read stretch
	_, err = r.scanPiece(io.TeeReader(raw, &read), p, new(scanReport), take)
	if _, isFault := errors.AsType[*fasta.Error](err); err != nil && !isFault {
		return err
	}
	// The survey has found no fault in the piece, so one that shows now may be that of other bytes.
	if _, restErr := io.Copy(&read, raw); restErr != nil {
		return restErr
	}
	if read != p.Surveyed {
		return changedError(p.File.Name)
	}
	return err
}

// scanPiece reads the bytes of a piece, and returns the number of the last line that it has read.
func (r *Reader) scanPiece(raw io.Reader, p piece, report *scanReport, take func(Record) error) (line int, err error) {
	reader, err := fasta.NewPieceReader(raw, p.File.Name, r.selector.Dialect, p.LinesBefore)
	if err != nil {
		return 0, err
	}
	defer reader.Close()
	err = r.selector.scan(reader, p.File.Name, p.First, report, take)
	return reader.Lines(), err
}
