package analysis

import (
	"bytes"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
)

// ErrStudy is returned for the folder of a study, where one run's is needed.
var ErrStudy = errors.New("it holds a study")

// ReadVersioned reads the summary of a folder, unless it is newer than this program.
func ReadVersioned[T any](dir string, known int) (summary T, err error) {
	path := filepath.Join(dir, SummaryFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return summary, fmt.Errorf("%s is not a saved analysis: it has no %s; name the -o folder of a transfer", dir, SummaryFile)
	} else if err != nil {
		return summary, err
	}
	var head struct{ Version int }
	if err = json.Unmarshal(data, &head); err == nil && head.Version > known {
		return summary, fmt.Errorf("%s has format version %d, and this pepfleet reads up to %d; use a newer one", path, head.Version, known)
	}
	if err == nil {
		err = json.Unmarshal(data, &summary)
	}
	if err != nil {
		return summary, fmt.Errorf("%s is damaged: %w", path, err)
	}
	if head.Version < 1 {
		return summary, fmt.Errorf("%s is not that of a saved analysis: it has no version", path)
	}
	return summary, nil
}

func readSummary(dir string) (Summary, error) {
	read, err := ReadVersioned[struct {
		Summary
		Runs json.RawMessage `json:"runs"`
	}](dir, formatVersion)
	if read.Runs != nil {
		err = fmt.Errorf("%s: %w; name the folder of one of its runs", dir, ErrStudy)
	}
	return read.Summary, err
}

// Open checks a folder, and returns what it was made from and its summary.
// The tables are results, which can be made again, so one that was changed only gets a warning.
func Open(dir string, warn func(string)) (Saved, Summary, error) {
	summary, err := readSummary(dir)
	if err != nil {
		return Saved{}, summary, err
	}
	path := filepath.Join(dir, archiveFile)
	if summary.Files[archiveFile] == "" {
		return Saved{}, summary, fmt.Errorf("%s holds no %s, so its tables can be read but not matched again; run the transfer once more", dir, archiveFile)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return Saved{}, summary, fmt.Errorf("the saved analysis is incomplete: %w", err)
	}
	if sum, _ := checksum(bytes.NewReader(data)); sum != summary.Files[archiveFile] {
		return Saved{}, summary, fmt.Errorf("%s is damaged, or from another analysis: its checksum is not the one in %s", path, SummaryFile)
	}
	for _, name := range FileNames() {
		if want := summary.Files[name]; want != "" && name != archiveFile && !hasChecksum(filepath.Join(dir, name), want) {
			warn(filepath.Join(dir, name) + " was changed or removed after it was saved; the analysis does not depend on it")
		}
	}
	saved, err := ReadSaved(data)
	if err != nil {
		err = fmt.Errorf("%s is damaged: %w", path, err)
	}
	return saved, summary, err
}

func checksum(r io.Reader) (string, error) {
	sum := sha256.New()
	_, err := io.Copy(sum, r)
	return hex.EncodeToString(sum.Sum(nil)), err
}

func hasChecksum(path, want string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	sum, err := checksum(file)
	return err == nil && sum == want
}
