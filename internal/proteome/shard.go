package proteome

import (
	"context"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"slices"
)

// mostStreamed bounds a shard that has to travel in messages, so that several fit a dispatcher's window.
const mostStreamed = 2 << 20

// Shard is a run of whole records, in the order of the input.
type Shard struct {
	// Index counts from 0.
	Index int
	Label string
	// Input is for a Reader, on a worker. It is a line of JSON that lists pieces, followed by packed records.
	Input []byte
	// BytesRead is how far into the sources the shard ends.
	BytesRead int64
	// Piped is a checksum of the shard's records if the Checksums are not yet known, and otherwise empty.
	Piped string
}

// piece is a byte range of a stored file, or of a shard's packed records if File has no location.
type piece struct {
	File        storedFile `json:"file"`
	From        int64      `json:"from"`
	To          int64      `json:"to"`
	LinesBefore int        `json:"lines_before,omitempty"`
	// First is the number of the first record.
	First uint64 `json:"first,omitempty"`
	// Surveyed is the bytes that the survey found in the range of a stored file.
	Surveyed stretch `json:"surveyed,omitzero"`
}

// EachShard gives take at least one shard, and can be called once.
// When it has ended, the Input's Counts and the Checksums are complete.
func (d *Division) EachShard(ctx context.Context, take func(Shard) error) error {
	reader := NewReader(Locations(d.input.Sources), d.input.Options)
	b := &shardBuilder{Division: d, reader: reader, take: take, openShard: openShard{target: d.ShardBytes}}
	for i := range d.input.Sources {
		add := b.addStream
		if d.plain[i] != nil {
			add = b.addPlainFile
		}
		if err := add(ctx, i); err != nil {
			return err
		}
	}
	if err := d.input.checkListed(); err != nil {
		return err
	}
	if b.label == "" && b.index > 0 {
		return nil
	}
	return b.flush()
}

// shardBuilder fills one shard after the other.
type shardBuilder struct {
	*Division
	reader *Reader
	take   func(Shard) error

	openShard

	// totalBytes is the input of all shards so far, and piped says that some of it came from a pipe.
	totalBytes int64
	piped      bool
}

// openShard is the shard that is being filled. Its label is empty until it has begun.
type openShard struct {
	index         int
	label         string
	pieces        []piece
	packed        []byte
	bytes, target int64
}

// addPlainFile adds the segments that the survey has found in a source.
func (b *shardBuilder) addPlainFile(ctx context.Context, i int) error {
	file := b.plain[i]
	lines := 0
	for _, s := range file.segments {
		p := piece{File: file.storedFile, From: s.From, To: s.To, LinesBefore: lines, First: b.input.records, Surveyed: s.Read}
		b.input.add(file.Name, lines, s.scanReport)
		b.input.BytesRead += s.To - s.From
		lines += s.Lines
		if s.Proteins == 0 && s.Found == nil {
			continue
		}
		b.begin(file.Name, p.LinesBefore+1)
		if b.reachable {
			b.pieces = append(b.pieces, p)
		} else if err := b.reader.readStored(ctx, p, b.pack); err != nil {
			return err
		}
		// A segment is about a shard's size, but only the selected records count, and with a list those are few.
		if err := b.grow((s.To-s.From)*s.Proteins/int64(s.Records), b.target*2/3); err != nil {
			return err
		}
	}
	return nil
}

// addStream reads a source that cannot be cut into byte ranges, and packs its records.
func (b *shardBuilder) addStream(ctx context.Context, i int) error {
	source := b.input.Sources[i]
	add := func(r Record) error {
		b.begin(r.File, r.Line)
		_ = b.pack(r)
		return b.grow(int64(len(r.Header)+len(r.Seq)), min(b.target, mostStreamed))
	}
	reading := newReading(b.input, b.reader.selector, prepareNothing, withoutPrepared(add))
	if !source.piped() {
		return reading.read(source, nil)
	}
	b.piped = true
	hasher := &blockHasher{ctx: ctx}
	if err := reading.read(source, hasher); err != nil {
		return err
	}
	b.Checksums[i] = hasher.checksum(source.Name)
	return nil
}

// begin labels the shard, unless it has already begun.
func (b *shardBuilder) begin(file string, line int) {
	if b.label == "" {
		b.label = fmt.Sprintf("%s, from line %d", file, line)
	}
}

// pack puts a record into the shard itself. It never fails.
func (b *shardBuilder) pack(r Record) error {
	file := storedFile{Name: r.File}
	if len(b.pieces) == 0 || b.pieces[len(b.pieces)-1].File != file {
		b.pieces = append(b.pieces, piece{File: file, From: int64(len(b.packed))})
	}
	b.packed = r.AppendTo(b.packed)
	b.pieces[len(b.pieces)-1].To = int64(len(b.packed))
	return nil
}

// grow counts bytes of input, and ends the shard if it has reached limit.
func (b *shardBuilder) grow(bytes, limit int64) error {
	b.totalBytes += bytes
	b.bytes += bytes
	if b.bytes < limit {
		return nil
	}
	return b.flush()
}

func (b *shardBuilder) flush() error {
	list, _ := json.Marshal(b.pieces) // Strings and integers cannot fail.
	shard := Shard{Index: b.index, Label: b.label, Input: slices.Concat(list, []byte("\n"), b.packed), BytesRead: b.input.BytesRead}
	if b.piped {
		shard.Piped = fmt.Sprintf("%x", sha256.Sum256(b.packed))
	}
	b.openShard = openShard{index: b.index + 1, packed: b.packed[:0], target: b.shardBytes(b.totalBytes)}
	return b.take(shard)
}
