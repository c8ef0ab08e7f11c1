package index

import (
	"bytes"
	"encoding/binary"
	"errors"
	"hash/crc32"
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
	"github.com/pepfleet/pepfleet/internal/lists"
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

// fitsWord reports whether the word can describe a record with one protein and one spelling.
func fitsWord(sequence, name []byte, protein uint64) bool {
	return max(len(sequence), len(name)) <= longest && protein < 1<<(64-2*lengthBits)
}

// appendShortForm appends a record that fitsWord.
func appendShortForm(run []byte, key pepindex.Key, sequence, name []byte, protein uint64) []byte {
	run = binary.LittleEndian.AppendUint64(run, uint64(key))
	run = binary.LittleEndian.AppendUint64(run, protein<<(2*lengthBits)|uint64(len(name))<<lengthBits|uint64(len(sequence)))
	return lists.AppendShort(lists.AppendShort(run, sequence), name)
}

func (r *record) appendTo(run []byte) []byte {
	if r.Count == 1 && len(r.Spellings) == 0 && fitsWord(r.Sequence, r.Proteins, r.first) {
		return appendShortForm(run, r.Key, r.Sequence, r.Proteins, r.first)
	}
	sequenceLen, spellingsLen, proteinsLen := uint64(len(r.Sequence)), uint64(len(r.Spellings)), uint64(len(r.Proteins))
	run = binary.LittleEndian.AppendUint64(run, uint64(r.Key))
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
	// markDue is the offset from which the open run needs another mark.
	markDue int64
}

// flushBytes is how much of a run is written at once. It stays in the processor's cache until then.
const flushBytes = 256 << 10

func (w *runWriter) write(r *record) error {
	w.begin(r.Key, len(r.Sequence)+len(r.Proteins))
	w.buffer = r.appendTo(w.buffer)
	return w.flushIfFull()
}

// writeShortForm is write for a record that fitsWord. Nearly all do, and it saves filling in a record for them.
func (w *runWriter) writeShortForm(key pepindex.Key, sequence, name []byte, protein uint64) error {
	w.begin(key, len(sequence)+len(name))
	w.buffer = appendShortForm(w.buffer, key, sequence, name, protein)
	return w.flushIfFull()
}

// begin sets a mark before the next record if one is due.
// That goes by where the record's text ends, so that a huge one is not read by the bin before its own.
func (w *runWriter) begin(key pepindex.Key, textBytes int) {
	if w.offset()+int64(textBytes) >= w.markDue && key != w.key || w.open == nil {
		w.mark(key)
	}
	w.key = key
}

func (w *runWriter) flushIfFull() error {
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
	w.markDue = w.offset() + w.markBytes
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
