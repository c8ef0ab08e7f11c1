package folder

import (
	"cmp"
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

// ReadSummary reads the summary of a transfer's or a study's folder. It refuses one whose version is above known.
func ReadSummary[T any](dir string, known int) (summary T, err error) {
	path := filepath.Join(dir, SummaryFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return summary, fmt.Errorf("%s is not a saved analysis: it has no %s; name the -o folder of a transfer", dir, SummaryFile)
	}
	if err != nil {
		return summary, err
	}
	// The version is read alone, since the other fields of a later version may have other types.
	var head struct{ Version int }
	headErr := json.Unmarshal(data, &head)
	if headErr == nil && head.Version > known {
		return summary, fmt.Errorf("%s has format version %d, and this pepfleet reads up to %d; use a newer one", path, head.Version, known)
	}
	if err := cmp.Or(headErr, json.Unmarshal(data, &summary)); err != nil {
		return summary, fmt.Errorf("%s is damaged: %w", path, err)
	}
	if head.Version < 1 {
		return summary, fmt.Errorf("%s is not that of a saved analysis: it has no version", path)
	}
	return summary, nil
}

func readRunSummary(dir string) (Summary, error) {
	read, err := ReadSummary[struct {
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
func Open(dir string, warn func(string)) (Archive, Summary, error) {
	summary, err := readRunSummary(dir)
	if err != nil {
		return Archive{}, summary, err
	}
	path := filepath.Join(dir, ArchiveFile)
	if summary.Files[ArchiveFile] == "" {
		return Archive{}, summary, fmt.Errorf("%s holds no %s, so its tables can be read but not matched again; "+
			"run the transfer once more", dir, ArchiveFile)
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return Archive{}, summary, fmt.Errorf("the saved analysis is incomplete: %w", err)
	}
	if fmt.Sprintf("%x", sha256.Sum256(data)) != summary.Files[ArchiveFile] {
		return Archive{}, summary, fmt.Errorf("%s is damaged, or from another analysis: its checksum is not the one in %s",
			path, SummaryFile)
	}
	for _, name := range FileNames() {
		want := summary.Files[name]
		if want != "" && name != ArchiveFile && !hasChecksum(filepath.Join(dir, name), want) {
			warn(filepath.Join(dir, name) + " was changed or removed after it was saved; the analysis does not depend on it")
		}
	}
	archive, err := ReadArchive(data)
	if err != nil {
		err = fmt.Errorf("%s is damaged: %w", path, err)
	}
	return archive, summary, err
}

func hasChecksum(path, want string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	sum := sha256.New()
	_, err = io.Copy(sum, file)
	return err == nil && hex.EncodeToString(sum.Sum(nil)) == want
}
