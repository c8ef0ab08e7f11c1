package outdir

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/output"
)

const (
	// journalFile appears in the staging folder once the new result is whole. From then on, that takes the old one's place.
	journalFile    = "journal"
	journalVersion = 1
)

// journal says how the staged files become the result.
type journal struct {
	Version int  `json:"version"`
	Files   move `json:"files"`
	// Steps has the staged steps that belong to the result, by the names of their folders.
	Steps map[string]move `json:"steps,omitempty"`
}

// move says how the files of one staged folder replace those of another folder.
type move struct {
	Marker string `json:"marker"`
	// Obsolete are files of the earlier result that no new one replaces.
	Obsolete []string `json:"obsolete,omitempty"`
}

func (j journal) save(dir string) error {
	data, err := json.Marshal(j)
	if err != nil {
		return err
	}
	// The journal must not reach the disk before the name of the staged folder does.
	if err := output.SyncFolder(staged(dir)); err != nil {
		return err
	}
	return output.WriteFile(staged(dir, journalFile), data)
}

// staysInside reports whether all names are those of files directly in their folders. The journal may have come with a copied folder.
func (j journal) staysInside() bool {
	names := append([]string{j.Files.Marker}, j.Files.Obsolete...)
	for name, step := range j.Steps {
		names = append(append(names, name, step.Marker), step.Obsolete...)
	}
	return !slices.ContainsFunc(names, func(name string) bool { return !isPlainName(name) })
}

func isPlainName(name string) bool {
	return filepath.IsLocal(name) && filepath.Base(name) == name && name != "."
}

// finishMoves does what is left to do of a folder's journal, if it has one. It may be killed and called again at any point.
func finishMoves(dir string) error {
	path := staged(dir, journalFile)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return err
	}
	var j journal
	if json.Unmarshal(data, &j) != nil || j.Version != journalVersion || !j.staysInside() {
		return fmt.Errorf("%s is damaged, or from a newer pepfleet; use that, or choose another folder", path)
	}
	moveSteps := func() error {
		for _, name := range slices.Sorted(maps.Keys(j.Steps)) {
			if err := j.Steps[name].applyToStep(staged(dir, stepsFolder, name), filepath.Join(dir, name)); err != nil {
				return err
			}
		}
		return nil
	}
	if err := j.Files.apply(staged(dir, filesFolder), dir, moveSteps); err != nil {
		return err
	}
	// The result is complete, so what cannot be cleared away is no failure. The journal goes first, since it vouches for the rest.
	if os.Remove(path) == nil {
		_ = os.RemoveAll(staged(dir))
	}
	return nil
}

// applyToStep renames the whole folder if it is new. Otherwise it moves the files, since the user may keep others among them.
func (m move) applyToStep(from, to string) error {
	if _, err := os.Lstat(from); errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if _, err := os.Lstat(to); errors.Is(err, fs.ErrNotExist) {
		return os.Rename(from, to)
	}
	return m.apply(from, to, func() error { return nil })
}

// apply moves the files of one folder into another. The marker is absent from that while they, and those of meanwhile, are moved.
func (m move) apply(from, to string, meanwhile func() error) error {
	marker := filepath.Join(from, m.Marker)
	if _, err := os.Lstat(marker); errors.Is(err, fs.ErrNotExist) {
		// The marker is moved last, so all is done.
		return nil
	}
	if old, err := os.Stat(filepath.Join(to, m.Marker)); err == nil {
		_ = os.Chmod(marker, old.Mode().Perm()) // Some network file systems have no modes.
	}
	for _, name := range append([]string{m.Marker}, m.Obsolete...) {
		if err := os.Remove(filepath.Join(to, name)); err != nil && !errors.Is(err, fs.ErrNotExist) {
			return err
		}
	}
	if err := output.SyncFolder(to); err != nil {
		return err
	}
	if err := meanwhile(); err != nil {
		return err
	}
	names, err := fileNames(from)
	if err != nil {
		return err
	}
	for _, name := range slices.DeleteFunc(names, func(name string) bool { return name == m.Marker }) {
		if err := output.Move(filepath.Join(from, name), filepath.Join(to, name)); err != nil {
			return err
		}
	}
	if err := output.SyncFolder(to); err != nil {
		return err
	}
	if err := output.Move(marker, filepath.Join(to, m.Marker)); err != nil {
		return err
	}
	return output.SyncFolder(to)
}

func fileNames(dir string) ([]string, error) {
	folder, err := os.Open(dir)
	if err != nil {
		return nil, err
	}
	defer folder.Close()
	return folder.Readdirnames(0)
}
