package index

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
)

// A run is a sequence of records in the order of the index. It lasts no longer than its job.

// record is a peptide as far as one run knows it.
type record struct {
	pepindex.Row
	// first and last are the numbers of its first and last protein. A protein can go on in the next run.
	first, last uint64
}

// A record begins with its key and a word. Nearly all have one protein and one spelling, and
// the word then has that protein's number and two lengths. Otherwise it is 0, and varints follow.
const (
	headBytes  = 16
	lengthBits = 12
	longest    = 1<<lengthBits - 1
)

func (r *record) appendTo(run []byte) []byte {
	run = binary.LittleEndian.AppendUint64(run, uint64(r.Key))
	sequenceLen, spellingsLen, proteinsLen := uint64(len(r.Sequence)), uint64(len(r.Spellings)), uint64(len(r.Proteins))
	if r.Count == 1 && spellingsLen == 0 && max(sequenceLen, proteinsLen) <= longest && r.first < 1<<(64-2*lengthBits) {
		run = binary.LittleEndian.AppendUint64(run, r.first<<(2*lengthBits)|proteinsLen<<lengthBits|sequenceLen)
		return append(append(run, r.Sequence...), r.Proteins...)
	}
	run = binary.LittleEndian.AppendUint64(run, 0)
	for _, n := range [...]uint64{sequenceLen, spellingsLen, proteinsLen, uint64(r.Count), r.first, r.last - r.first} {
		run = binary.AppendUvarint(run, n)
	}
	return append(append(append(run, r.Sequence...), r.Spellings...), r.Proteins...)
}

var errDamagedRun = errors.New("a temporary file of the index is damaged; run the command again")

// read takes the record from the start of run, in which its slices lie.
func (r *record) read(run []byte) (rest []byte, err error) {
	if len(run) < headBytes {
		return nil, errDamagedRun
	}
	r.Key = pepindex.Key(binary.LittleEndian.Uint64(run))
	word := binary.LittleEndian.Uint64(run[8:])
	if word == 0 {
		return r.readVarints(run[headBytes:])
	}
	sequenceEnd := headBytes + word&longest
	end := sequenceEnd + word>>lengthBits&longest
	if end > uint64(len(run)) {
		return nil, errDamagedRun
	}
	r.Sequence, r.Spellings = run[headBytes:sequenceEnd], nil
	r.Proteins, r.Count = run[sequenceEnd:end], 1
	r.first, r.last = word>>(2*lengthBits), word>>(2*lengthBits)
	return run[end:], nil
}

func (r *record) readVarints(run []byte) (rest []byte, err error) {
	var numbers [6]uint64
	for i := range numbers {
		n, size := binary.Uvarint(run)
		if size <= 0 {
			return nil, errDamagedRun
		}
		numbers[i] = n
		run = run[size:]
	}
	sequenceEnd := numbers[0]
	spellingsEnd := sequenceEnd + numbers[1]
	end := spellingsEnd + numbers[2]
	// The lengths are tested one by one too, since their sum may have overflowed.
	if max(numbers[0], numbers[1], numbers[2], end) > uint64(len(run)) {
		return nil, errDamagedRun
	}
	r.Sequence, r.Spellings = run[:sequenceEnd], run[sequenceEnd:spellingsEnd]
	r.Proteins, r.Count = run[spellingsEnd:end], int32(numbers[3])
	r.first, r.last = numbers[4], numbers[4]+numbers[5]
	return run[end:], nil
}

// setSpellings gives a row the first of them as its sequence, and lists them if there are several.
func setSpellings(row *pepindex.Row, spellings [][]byte) {
	slices.SortFunc(spellings, bytes.Compare)
	spellings = slices.CompactFunc(spellings, bytes.Equal)
	row.Sequence, row.Spellings = spellings[0], nil
	if len(spellings) > 1 {
		row.Spellings = bytes.Join(spellings, []byte{pepindex.Separator})
	}
}

// marks are places where a run can be entered: each is a key, where in the file its first record is,
// and the CRC-32C of the file up to there. The last is pepindex.Beyond, at the end of the run.
type marks []byte

const (
	markSize = 20
	// marksVersion tells the receipts of an unfinished index from those of version 0, whose marks had no CRC.
	marksVersion = 1
)

func (m marks) len() int { return len(m) / markSize }

func (m marks) key(i int) pepindex.Key {
	return pepindex.Key(binary.LittleEndian.Uint64(m[i*markSize:]))
}

func (m marks) offset(i int) int64 { return int64(binary.LittleEndian.Uint64(m[i*markSize+8:])) }

func (m marks) crc(i int) uint32 { return binary.LittleEndian.Uint32(m[i*markSize+16:]) }

func updateCRC(crc uint32, data []byte) uint32 {
	return crc32.Update(crc, crc32.MakeTable(crc32.Castagnoli), data)
}

// runWriter writes the runs of one task, one after the other.
type runWriter struct {
	w         io.Writer
	markBytes int64
	buffer    []byte
	flushed   int64
	// crc is that of the file up to buffer[summed].
	crc    uint32
	summed int

	runs []marks
	// open has the marks of the run that is being written, and key is that of its latest record.
	open marks
	key  pepindex.Key
}

func (w *runWriter) write(r *record) error {
	const flushBytes = 256 << 10
	// A mark is due by where the record ends, so that a huge one is not read by the bin before its own.
	end := w.offset() + int64(len(r.Sequence)+len(r.Proteins))
	if w.open == nil || r.Key != w.key && end-w.open.offset(w.open.len()-1) >= w.markBytes {
		w.mark(r.Key)
	}
	w.key = r.Key
	w.buffer = r.appendTo(w.buffer)
	if len(w.buffer) < flushBytes {
		return nil
	}
	return w.flush()
}

func (w *runWriter) offset() int64 { return w.flushed + int64(len(w.buffer)) }

func (w *runWriter) mark(key pepindex.Key) {
	w.open = binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(w.open, uint64(key)), uint64(w.offset()))
	w.sum()
	w.open = binary.LittleEndian.AppendUint32(w.open, w.crc)
}

// sum brings the CRC up to the end of the buffer.
func (w *runWriter) sum() {
	w.crc = updateCRC(w.crc, w.buffer[w.summed:])
	w.summed = len(w.buffer)
}

func (w *runWriter) flush() error {
	w.sum()
	_, err := w.w.Write(w.buffer)
	w.flushed = w.offset()
	w.buffer = w.buffer[:0]
	w.summed = 0
	return err
}

func (w *runWriter) endRun() error {
	if w.open != nil {
		w.mark(pepindex.Beyond)
		w.runs = append(w.runs, w.open)
		w.open = nil
	}
	return w.flush()
}
