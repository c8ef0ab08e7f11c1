package quantify

import (
	"bufio"
	"cmp"
	"encoding/gob"
	"fmt"
	"os"
	"sync"
	"sync/atomic"

	"github.com/pepfleet/pepfleet/internal/transfer/studywide"
)

// signalsInMemory is how many signals, of about 100 bytes each, are kept before the others go to temporary files.
const signalsInMemory = 3_000_000

// signalStore keeps the signals of all runs between the steps. It is safe for concurrent use on different runs.
type signalStore struct {
	room   atomic.Int64
	folder func() (string, error)
	// made is the temporary folder, once there is one.
	made string
}

// storedSignals are those of one run: in memory, or in a file.
type storedSignals struct {
	signals []studywide.Signal
	path    string
}

func newSignalStore(tmpDir string, room int64) *signalStore {
	s := new(signalStore)
	s.room.Store(room)
	s.folder = sync.OnceValues(func() (_ string, err error) {
		s.made, err = os.MkdirTemp(tmpDir, "pepfleet-signals-")
		return s.made, err
	})
	return s
}

// put replaces the signals of a run.
func (s *signalStore) put(stored *storedSignals, signals []studywide.Signal) error {
	if stored.path != "" {
		_ = os.Remove(stored.path)
	}
	if s.room.Add(int64(len(stored.signals)-len(signals))) >= 0 || len(signals) == 0 {
		*stored = storedSignals{signals: signals}
		return nil
	}
	s.room.Add(int64(len(signals)))
	path, err := s.write(signals)
	if err != nil {
		return fmt.Errorf("cannot write a temporary file: %w", err)
	}
	*stored = storedSignals{path: path}
	return nil
}

func (s *signalStore) write(signals []studywide.Signal) (path string, err error) {
	folder, err := s.folder()
	if err != nil {
		return "", err
	}
	file, err := os.CreateTemp(folder, "run-")
	if err != nil {
		return "", err
	}
	return file.Name(), cmp.Or(gob.NewEncoder(file).Encode(signals), file.Close())
}

// get returns signals that the caller must not change.
func (stored *storedSignals) get() (signals []studywide.Signal, err error) {
	if stored.path == "" {
		return stored.signals, nil
	}
	file, err := os.Open(stored.path)
	if err == nil {
		defer file.Close()
		err = gob.NewDecoder(bufio.NewReader(file)).Decode(&signals)
	}
	if err != nil {
		return nil, fmt.Errorf("cannot read a temporary file: %w", err)
	}
	return signals, nil
}

func (s *signalStore) close() {
	if s.made != "" {
		_ = os.RemoveAll(s.made)
	}
}
