package outdir

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/output"
)

// Layout describes the files of a kind of output folder.
type Layout struct {
	// Files has every file that the command may write.
	Files map[string]Recognizer
	// Marker is the file that appears last, so that a folder that has it is complete.
	Marker string
	// Optional are the files that this result may lack. A user's own file of such a name is refused only once it is in the way.
	Optional []string
}

// Recognizer reports whether pepfleet wrote the file at a path. It goes by what is in the folder, so that it knows
// the files of every release, wherever they were copied. Only such a file is ever replaced or removed.
type Recognizer func(path string) bool

// BeginsWith recognises a file by any of several openings, such as the first columns of a table's header.
func BeginsWith(openings ...string) Recognizer {
	return func(path string) bool {
		const most = 1 << 10
		file, err := os.Open(path)
		if err != nil {
			return false
		}
		defer file.Close()
		head, _ := io.ReadAll(io.LimitReader(file, most))
		// Git on Windows changes the line ends of a folder that it checks out.
		text := strings.ReplaceAll(string(head), "\r\n", "\n")
		return slices.ContainsFunc(openings, func(opening string) bool { return strings.HasPrefix(text, opening) })
	}
}

// Names lists the files, sorted.
func (l Layout) Names() []string { return slices.Sorted(maps.Keys(l.Files)) }

// required lists the files that every result has.
func (l Layout) required() []string {
	return slices.DeleteFunc(l.Names(), func(name string) bool { return slices.Contains(l.Optional, name) })
}

// CheckReplaceable returns an error that names each of the files that is the user's own, or else one that is write-protected.
func (l Layout) CheckReplaceable(dir string, names ...string) error {
	var foreign []string
	var protected error
	for _, name := range names {
		path := filepath.Join(dir, name)
		info, err := os.Stat(path)
		switch {
		case errors.Is(err, fs.ErrNotExist):
		case err != nil:
			return err
		case l.Files[name] == nil:
			return fmt.Errorf("%s is not in the layout of its folder", path)
		// An empty file holds nothing to lose, and is what a power cut may have left.
		case !info.Mode().IsRegular(), info.Size() > 0 && !l.Files[name](path):
			foreign = append(foreign, path)
		case protected == nil:
			protected = output.CheckWritable(path)
		}
	}
	if foreign != nil {
		return fmt.Errorf("cannot replace what pepfleet did not write: %s; move that away, or choose another folder",
			strings.Join(foreign, ", "))
	}
	return protected
}

// plan checks that the named files may be moved into a folder, and finds the files of an earlier result that they would leave stale.
func (l Layout) plan(dir string, names []string) (move, error) {
	m := move{Marker: l.Marker}
	for _, name := range l.Names() {
		path := filepath.Join(dir, name)
		info, err := os.Stat(path)
		if err == nil && info.Mode().IsRegular() && !slices.Contains(names, name) && l.Files[name](path) {
			m.Obsolete = append(m.Obsolete, name)
		}
	}
	return m, l.CheckReplaceable(dir, names...)
}
