package proteome

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"io"
	"slices"
)

// blockSize lets many workers share the checksum of a large file.
const blockSize = 1 << 30

// Checksum identifies the bytes of a source, compressed or not.
type Checksum struct {
	Name  string `json:"name"`
	Bytes int64  `json:"bytes"`
	// SHA256 is that of a file of up to 1 GiB. A larger one has that of each GiB in Blocks.
	SHA256 string   `json:"sha256,omitempty"`
	Blocks []string `json:"sha256_per_gib,omitempty"`
}

// Checksums is for jobs that read their sources with Each, which then fails rather than give a record of any other bytes.
// A source that can be read only once gets a name alone, and piped reports whether there is any such.
func (in *Input) Checksums(ctx context.Context) (checksums []Checksum, piped bool, err error) {
	for i, source := range in.Sources {
		checksum := Checksum{Name: source.Name}
		if !source.piped() {
			if checksum, err = in.pin(ctx, i); err != nil {
				return nil, false, err
			}
		}
		checksums = append(checksums, checksum)
	}
	return checksums, slices.ContainsFunc(in.Sources, Source.piped), nil
}

// pin returns the checksum of the i-th source, and holds later readings of it to the same bytes.
func (in *Input) pin(ctx context.Context, i int) (Checksum, error) {
	source := in.Sources[i]
	r, err := source.Open()
	if err != nil {
		return Checksum{}, err
	}
	defer r.Close()
	var read chunks
	checksum, err := hashAll(ctx, source.Name, io.TeeReader(r, &read))
	in.Sources = slices.Clone(in.Sources) // The caller's list stays as it is.
	in.Sources[i].Open = func() (io.ReadCloser, error) {
		again, err := source.Open()
		if err != nil {
			return nil, err
		}
		return &checkedStream{ReadCloser: again, name: source.Name, expected: read}, nil
	}
	return checksum, err
}

func newChecksum(name string, size int64, blocks []string) Checksum {
	if len(blocks) == 1 {
		return Checksum{Name: name, Bytes: size, SHA256: blocks[0]}
	}
	return Checksum{Name: name, Bytes: size, Blocks: blocks}
}

// blockHasher hashes a stream block by block, until ctx ends.
type blockHasher struct {
	ctx    context.Context
	size   int64
	blocks []hash.Hash
}

func (h *blockHasher) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		if h.size%blockSize == 0 {
			h.blocks = append(h.blocks, sha256.New())
		}
		n := min(int64(len(rest)), blockSize-h.size%blockSize)
		h.blocks[len(h.blocks)-1].Write(rest[:n])
		h.size += n
		rest = rest[n:]
	}
	return len(p), context.Cause(h.ctx)
}

func (h *blockHasher) checksum(name string) Checksum {
	var blocks []string
	for _, block := range h.blocks {
		blocks = append(blocks, hex.EncodeToString(block.Sum(nil)))
	}
	return newChecksum(name, h.size, blocks)
}

// hashAll returns the checksum of all that there is to read.
func hashAll(ctx context.Context, name string, r io.Reader) (Checksum, error) {
	hasher := &blockHasher{ctx: ctx}
	_, err := io.CopyBuffer(hasher, r, make([]byte, chunkBytes))
	return hasher.checksum(name), err
}
