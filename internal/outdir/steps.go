package outdir

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/storage"
)

const (
	// recordFile lies in the folder of a step, and says what that was made from.
	recordFile    = reservedPrefix + "-step"
	recordVersion = 1
)

// Steps are the parts of a result that take long to make and have a folder each, such as the runs of a study.
//
// A finished step is saved at once, whole, in the staging folder, and is only renamed when the result is written. Until then the
// earlier result stands. A later command finds the step in either place, and keeps it if it would make it from the same.
// Steps is not safe for concurrent use.
type Steps struct {
	dir    *Dir
	layout Layout
	// staged has the steps that belong to the new result and are not yet in their places.
	staged map[string]bool
	// inputs has the checksum of each input that was read so far, since many steps share one.
	inputs map[string]string
}

// Origin is all that decides the files of a step.
type Origin struct {
	// Key stands for the settings, the build of pepfleet and whatever else is not a file. See KeyOf.
	Key string `json:"key"`
	// Inputs has the SHA-256 of each file as the step read it, by its absolute path or s3:// URL.
	Inputs map[string]string `json:"inputs"`
}

// record is the stored form of a step's origin.
type record struct {
	Version int `json:"version"`
	Origin
	// Files has the SHA-256 of each of the step's own files.
	Files map[string]string `json:"files"`
}

// KeyOf returns an Origin.Key for a value that JSON can hold.
func KeyOf[T any](value T) (string, error) {
	data, err := json.Marshal(value)
	return fmt.Sprintf("%x", sha256.Sum256(data)), err
}

// Steps prepares for the named steps, whose folders have one layout. It refuses if a user's own file is in the way of any.
func (d *Dir) Steps(layout Layout, names []string) (*Steps, error) {
	layout.Files = maps.Clone(layout.Files)
	layout.Files[recordFile] = Hidden
	for _, name := range names {
		if !isPlainName(name) || IsReserved(name) {
			return nil, fmt.Errorf("%q cannot be the name of a folder in %s", name, d.Path)
		}
		path := filepath.Join(d.Path, name)
		if err := layout.CheckReplaceable(path, layout.required()...); err != nil {
			return nil, err
		}
		output.RemoveStale(path, layout.Names()...)
	}
	return &Steps{dir: d, layout: layout, staged: map[string]bool{}, inputs: map[string]string{}}, nil
}

// Hidden is the Recognizer of a file whose name IsReserved.
func Hidden(string) bool { return true }

// Keep looks for the step as an earlier command finished it: with this key, from inputs that have not changed since,
// and undamaged. It passes that folder to load, and keeps it for the result if load succeeds.
func (s *Steps) Keep(ctx context.Context, name, key string, load func(folder string) error) (kept bool) {
	inPlace := filepath.Join(s.dir.Path, name)
	for _, folder := range []string{inPlace, staged(s.dir.Path, stepsFolder, name)} {
		if s.isCurrent(ctx, folder, key) && load(folder) == nil {
			s.staged[name] = folder != inPlace
			return true
		}
	}
	return false
}

func (s *Steps) isCurrent(ctx context.Context, folder, key string) bool {
	r, ok := readRecord(folder)
	if !ok || r.Key != key {
		return false
	}
	for location, want := range r.Inputs {
		if _, known := s.inputs[location]; !known {
			s.inputs[location] = Checksum(ctx, location)
		}
		if want == "" || s.inputs[location] != want {
			return false
		}
	}
	for name, want := range r.Files {
		if s.layout.Files[name] == nil || Checksum(ctx, filepath.Join(folder, name)) != want {
			return false
		}
	}
	return r.Files[s.layout.Marker] != ""
}

// readRecord reports false for a record that is absent, damaged or of another version. The step is then made again.
func readRecord(folder string) (r record, ok bool) {
	data, err := os.ReadFile(filepath.Join(folder, recordFile))
	ok = err == nil && json.Unmarshal(data, &r) == nil && r.Version == recordVersion
	return r, ok
}

// Checksum returns the SHA-256 of a file or an S3 object. It is empty for what cannot be read, and for a pipe, which is left unread.
func Checksum(ctx context.Context, location string) string {
	file, err := storage.OpenFile(ctx, location)
	if err != nil {
		return ""
	}
	stream := storage.Stream(file)
	defer stream.Close()
	defer context.AfterFunc(ctx, func() { _ = file.Close() })()
	sum := sha256.New()
	if _, err := io.Copy(sum, stream); err != nil {
		return ""
	}
	return hex.EncodeToString(sum.Sum(nil))
}

// Save stores a finished step, whose files must include the layout's marker. It returns once they are on the disk.
func (s *Steps) Save(ctx context.Context, name string, origin Origin, files output.Files) error {
	folder := staged(s.dir.Path, stepsFolder, name)
	files = maps.Clone(files)
	checksums := files.RecordChecksums()
	files[recordFile] = func(w io.Writer) error {
		return output.WriteJSON(w, record{Version: recordVersion, Origin: origin, Files: checksums()})
	}
	if err := s.dir.stage(ctx, folder, files, s.layout.Marker, func() error { return nil }); err != nil {
		return err
	}
	s.staged[name] = true
	return output.SyncFolder(filepath.Dir(folder))
}

// Write is Dir.Write for a result that also has the steps that were kept or saved. The folders of any others stay as they are.
func (s *Steps) Write(ctx context.Context, files output.Files) error {
	moves := map[string]move{}
	for _, name := range slices.Sorted(maps.Keys(s.staged)) {
		if !s.staged[name] {
			continue
		}
		names, err := fileNames(staged(s.dir.Path, stepsFolder, name))
		if err != nil {
			return err
		}
		if moves[name], err = s.layout.plan(filepath.Join(s.dir.Path, name), names); err != nil {
			return err
		}
	}
	return s.dir.write(ctx, files, moves)
}
