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

// Checksums is for jobs that read their sources with Each. A source that can be
// read only once gets a name alone, and piped reports whether there is any such.
func Checksums(ctx context.Context, sources []Source) (checksums []Checksum, piped bool, err error) {
	for _, source := range sources {
		checksum := Checksum{Name: source.Name}
		if !source.piped() {
			if checksum, err = hashAll(ctx, source.Name, source.Open); err != nil {
				return nil, false, err
			}
		}
		checksums = append(checksums, checksum)
	}
	return checksums, slices.ContainsFunc(sources, Source.piped), nil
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

// hashAll returns the checksum of all that open gives to read.
func hashAll(ctx context.Context, name string, open func() (io.ReadCloser, error)) (Checksum, error) {
	r, err := open()
	if err != nil {
		return Checksum{}, err
	}
	defer r.Close()
	hasher := &blockHasher{ctx: ctx}
	_, err = io.Copy(hasher, r)
	return hasher.checksum(name), err
}
