package scanstore

import (
	"bytes"
	"fmt"
	"os"
	"slices"
	"sync"
)

// memoryLimit is how many bytes of centroids a run keeps in memory before it needs a temporary file.
// More would not be faster, since the system caches the file.
const memoryLimit = 1 << 20

// spool keeps pieces of data. It is safe for concurrent use.
type spool struct {
	dir     string
	buffers sync.Pool

	mu         sync.Mutex
	memoryLeft int
	file       *os.File
	fileSize   int64
	// isLinked says that the file still has a name, which close has to remove.
	isLinked bool
}

// place says where a piece is: in memory, or else in the file.
type place struct {
	memory []byte
	offset int64
	size   int
}

// write copies data.
func (s *spool) write(data []byte) (place, error) {
	offset, inMemory, err := s.reserve(len(data))
	if inMemory {
		return place{memory: bytes.Clone(data)}, nil
	}
	if err == nil {
		_, err = s.file.WriteAt(data, offset)
	}
	if err != nil {
		return place{}, fmt.Errorf("cannot keep the run's centroids in a temporary file; choose a folder with --tmp-dir or TMPDIR: %w", err)
	}
	return place{offset: offset, size: len(data)}, nil
}

func (s *spool) reserve(size int) (offset int64, inMemory bool, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if size <= s.memoryLeft {
		s.memoryLeft -= size
		return 0, true, nil
	}
	if s.file == nil {
		if s.file, err = os.CreateTemp(s.dir, "pepfleet-scans-"); err != nil {
			return 0, false, err
		}
		// Unix lets an open file be removed, and then not even a killed process leaves it behind.
		s.isLinked = os.Remove(s.file.Name()) != nil
	}
	offset = s.fileSize
	s.fileSize += int64(size)
	return offset, false, nil
}

// read lends a piece to use. It must not be called before the last write has ended.
func (s *spool) read(at place, use func([]byte)) error {
	if at.size == 0 {
		use(at.memory)
		return nil
	}
	buffer, ok := s.buffers.Get().(*[]byte)
	if !ok {
		buffer = new([]byte)
	}
	defer s.buffers.Put(buffer)
	*buffer = slices.Grow((*buffer)[:0], at.size)[:at.size]
	if _, err := s.file.ReadAt(*buffer, at.offset); err != nil {
		return fmt.Errorf("cannot read the run's centroids back from their temporary file: %w", err)
	}
	use(*buffer)
	return nil
}

func (s *spool) close() {
	if s.file == nil {
		return
	}
	s.file.Close()
	if s.isLinked {
		os.Remove(s.file.Name())
	}
}
