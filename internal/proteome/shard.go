package proteome

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"io"
	"iter"

	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// mostStreamed bounds a shard that has to travel in messages, so that several fit a dispatcher's window.
const mostStreamed = 2 << 20

// Shard is a run of whole records, in the order of the input.
type Shard struct {
	// Index counts from 0.
	Index int
	Label string
	// Input is for a Reader, on a worker.
	Input []byte
	// BytesRead is how far into the sources the shard ends.
	BytesRead int64
	// Piped is a checksum of the shard's records if the Checksums are not yet
	// known, and otherwise empty.
	Piped string
}

// Shards yields at least one shard, and can be ranged over once. When it has
// ended, the Input's Counts and the Checksums are complete.
func (d *Division) Shards(ctx context.Context) iter.Seq2[Shard, error] {
	return job.Produce(func(offer func(Shard) error) error {
		g := &gatherer{Division: d, chooser: d.input.chooser(), offer: offer, target: d.ShardBytes}
		return g.run(ctx)
	})
}

// gatherer fills one shard after the other.
type gatherer struct {
	*Division
	chooser chooser
	offer   func(Shard) error

	index       int
	label       string // empty until the shard has begun
	pieces      []piece
	packed      []byte
	open, total int64 // bytes of input in this shard, and in all so far
	target      int64
	piped       bool
}

func (g *gatherer) run(ctx context.Context) (err error) {
	for i := 0; i < len(g.files) && err == nil; i++ {
		if g.files[i] != nil {
			err = g.addFile(ctx, g.files[i])
		} else {
			err = g.addStream(ctx, i)
		}
	}
	if err == nil {
		err = g.input.reportUnlisted()
	}
	if err == nil && (g.label != "" || g.index == 0) {
		err = g.flush()
	}
	return err
}

func (g *gatherer) addFile(ctx context.Context, file *surveyed) error {
	lines := 0
	for _, s := range file.stretches {
		p := piece{File: file.stored, From: s.From, To: s.To, LinesBefore: lines, First: g.input.records}
		g.input.add(file.Name, lines, s.census)
		g.input.BytesRead += s.To - s.From
		if lines += s.Lines; s.Proteins == 0 && s.Found == nil {
			continue
		}
		if g.label == "" {
			g.label = fmt.Sprintf("%s, from line %d", file.Name, p.LinesBefore+1)
		}
		if file.reachable {
			g.pieces = append(g.pieces, p)
		} else if err := g.chooser.readStored(ctx, storage.Roots{file.Location}, p, g.pack); err != nil {
			return err
		}
		// A stretch is about a shard's size, but few are chosen from it if there is a list.
		if err := g.grow((s.To-s.From)*s.Proteins/int64(s.Records), g.target*2/3); err != nil {
			return err
		}
	}
	return nil
}

func (g *gatherer) addStream(ctx context.Context, i int) error {
	source, raw, summer := g.input.Sources[i], io.Discard, &summer{ctx: ctx}
	if source.location == "" {
		raw, g.piped = summer, true
	}
	err := g.input.stream(g.chooser, source, raw, func(r Record) error {
		if g.label == "" {
			g.label = fmt.Sprintf("%s, from line %d", r.File, r.Line)
		}
		_ = g.pack(r)
		return g.grow(int64(len(r.Header)+len(r.Seq)), min(g.target, mostStreamed))
	})
	if source.location == "" {
		g.Checksums[i] = summer.checksum(source.Name)
	}
	return err
}

func (g *gatherer) pack(r Record) error {
	if last := len(g.pieces) - 1; last < 0 || g.pieces[last].File != (stored{Name: r.File}) {
		g.pieces = append(g.pieces, piece{File: stored{Name: r.File}, From: int64(len(g.packed))})
	}
	g.packed = r.AppendTo(g.packed)
	g.pieces[len(g.pieces)-1].To = int64(len(g.packed))
	return nil
}

func (g *gatherer) grow(bytes, limit int64) error {
	g.total += bytes
	if g.open += bytes; g.open < limit {
		return nil
	}
	return g.flush()
}

func (g *gatherer) flush() (err error) {
	shard := Shard{Index: g.index, Label: g.label, BytesRead: g.input.BytesRead}
	if shard.Input, err = encode(g.pieces, g.packed); err != nil {
		return err
	}
	if g.piped {
		sum := sha256.Sum256(g.packed)
		shard.Piped = hex.EncodeToString(sum[:])
	}
	g.label, g.pieces, g.packed, g.open = "", nil, g.packed[:0], 0
	g.index, g.target = g.index+1, g.shardBytes(g.total)
	return g.offer(shard)
}
