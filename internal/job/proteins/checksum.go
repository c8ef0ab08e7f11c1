package proteins

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"hash"
	"io"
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

func newChecksum(name string, size int64, blocks []string) Checksum {
	if len(blocks) == 1 {
		return Checksum{Name: name, Bytes: size, SHA256: blocks[0]}
	}
	return Checksum{Name: name, Bytes: size, Blocks: blocks}
}

// summer hashes a stream block by block, until ctx ends.
type summer struct {
	ctx    context.Context
	size   int64
	blocks []hash.Hash
}

func (s *summer) Write(p []byte) (int, error) {
	for rest := p; len(rest) > 0; {
		if s.size%blockSize == 0 {
			s.blocks = append(s.blocks, sha256.New())
		}
		n := min(int64(len(rest)), blockSize-s.size%blockSize)
		s.blocks[len(s.blocks)-1].Write(rest[:n])
		s.size, rest = s.size+n, rest[n:]
	}
	return len(p), context.Cause(s.ctx)
}

func (s *summer) checksum(name string) Checksum {
	var blocks []string
	for _, block := range s.blocks {
		blocks = append(blocks, hex.EncodeToString(block.Sum(nil)))
	}
	return newChecksum(name, s.size, blocks)
}

// sum reads and closes r.
func sum(ctx context.Context, name string, r io.ReadCloser) (Checksum, error) {
	defer r.Close()
	s := &summer{ctx: ctx}
	_, err := io.Copy(s, r)
	return s.checksum(name), err
}
