package proteome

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

// Checksums is for jobs that read their sources with Each. Those that can be
// read only once get a name alone, and piped reports whether there are any.
func Checksums(ctx context.Context, sources []Source) (checksums []Checksum, piped bool, err error) {
	for _, source := range sources {
		if source.location == "" {
			checksums, piped = append(checksums, Checksum{Name: source.Name}), true
			continue
		}
		file, err := source.Open()
		if err != nil {
			return nil, false, err
		}
		checksum, err := sum(ctx, source.Name, file)
		if err != nil {
			return nil, false, err
		}
		checksums = append(checksums, checksum)
	}
	return checksums, piped, nil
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
