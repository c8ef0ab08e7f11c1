package pepindex

import (
	"cmp"
	"crypto/sha256"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/parquet/guard"
)

const (
	maxManifest = 256 << 20
	// cachedGroups is how many row groups stay in memory. They serve searches that overlap, when those come in order of mass.
	cachedGroups = 4
)

// File is a file of an index.
type File interface {
	io.ReaderAt
	io.Closer
}

// Folder is where an index is.
type Folder interface {
	Open(name string) (file File, size int64, err error)
	io.Closer
}

// Reader searches an index, in a few megabytes of memory. It is for one goroutine.
type Reader struct {
	Manifest
	// SHA256 is the checksum of the manifest, and so stands for the proteins and the settings.
	SHA256 string

	location string
	folder   Folder
	open     openPart
	// cache has the row group that was used last at its end.
	cache []*loadedGroup
}

// openPart is the one file that a Reader has open, with what its footer says of its row groups.
type openPart struct {
	number int
	file   File
	groups []storedGroup
	ranges []Range
}

// NewReader reads the manifest, and takes the folder over. location names it in errors.
func NewReader(folder Folder, location string) (*Reader, error) {
	r := &Reader{folder: folder, location: strings.TrimSuffix(location, "/")}
	err := r.readManifest()
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf(`%s has no %s, so it is not an index, or is unfinished; "pepfleet index build" makes or finishes it`,
			location, ManifestName)
	}
	if err != nil {
		_ = folder.Close()
		return nil, err
	}
	return r, nil
}

func (r *Reader) readManifest() error {
	file, size, err := r.folder.Open(ManifestName)
	if err != nil {
		return err
	}
	defer file.Close()
	data := make([]byte, min(size, maxManifest))
	if _, err = io.ReadFull(io.NewSectionReader(file, 0, size), data); err == nil {
		r.Manifest, err = ParseManifest(data)
	}
	if err != nil {
		return fmt.Errorf("%s/%s: %w", r.location, ManifestName, err)
	}
	r.SHA256 = fmt.Sprintf("%x", sha256.Sum256(data))
	return nil
}

// Files lists the paths of the index's files, which no output may replace.
func (r *Reader) Files() []string {
	files := []string{filepath.Join(r.location, ManifestName)}
	for _, part := range r.Parts {
		files = append(files, filepath.Join(r.location, part.Name))
	}
	return files
}

// Close closes the folder too.
func (r *Reader) Close() {
	r.closePart()
	_ = r.folder.Close()
}

func (r *Reader) closePart() {
	if r.open.file != nil {
		_ = r.open.file.Close()
	}
	r.open = openPart{}
}

// CheckParts finds files that are missing or cut short, without reading them.
func (r *Reader) CheckParts() error {
	for _, part := range r.Parts {
		file, err := r.openFile(part)
		if err != nil {
			return err
		}
		_ = file.Close()
	}
	return nil
}

func (r *Reader) openFile(part Part) (File, error) {
	file, size, err := r.folder.Open(part.Name)
	if err == nil && size != part.Bytes {
		_ = file.Close()
		err = r.damaged(part, fmt.Errorf("it has %d bytes, not %d", size, part.Bytes))
	}
	return file, err
}

func (r *Reader) damaged(part Part, cause error) error {
	return fmt.Errorf("cannot read %s/%s: %w; if it is damaged, build the index again", r.location, part.Name, cause)
}

// usePart makes a part the open one.
func (r *Reader) usePart(number int) error {
	if r.open.file != nil && r.open.number == number {
		return nil
	}
	r.closePart()
	part := r.Parts[number]
	file, err := r.openFile(part)
	if err != nil {
		return err
	}
	r.open = openPart{number: number, file: file}
	if err := r.open.readFooter(part); err != nil {
		r.closePart()
		return r.damaged(part, err)
	}
	return nil
}

func (p *openPart) readFooter(part Part) (err error) {
	defer guard.Contain(&err)
	whole := io.NewSectionReader(p.file, 0, part.Bytes)
	file, err := guard.Open(whole)
	if err != nil {
		return err
	}
	ranges, _ := file.Lookup(groupsKey)
	for i := range file.Metadata().RowGroups {
		p.groups = append(p.groups, storedGroup{whole, &file.Metadata().RowGroups[i]})
	}
	hasRanges := json.Unmarshal([]byte(ranges), &p.ranges) == nil && len(p.ranges) == len(p.groups)
	hasShape := file.NumRows() == part.Rows && len(file.Schema().Columns()) == columnCount
	if !hasRanges || !hasShape || part.Rows > 0 && part.Range != overall(p.ranges) {
		return errors.New("it is not the file that the manifest describes")
	}
	return nil
}

// loadGroup returns a row group of the open part, from the cache if it is there.
func (r *Reader) loadGroup(number int) (*loadedGroup, error) {
	if i := slices.IndexFunc(r.cache, func(g *loadedGroup) bool { return g.part == r.open.number && g.number == number }); i >= 0 {
		g := r.cache[i]
		r.cache = append(slices.Delete(r.cache, i, i+1), g)
		return g, nil
	}
	g := new(loadedGroup)
	if len(r.cache) == cachedGroups {
		// Reuse the memory of the group that has waited longest.
		g = r.cache[0]
		r.cache = slices.Delete(r.cache, 0, 1)
	}
	g.part, g.number = r.open.number, number
	if err := g.read(r.open.groups[number], r.open.ranges[number]); err != nil {
		return nil, r.damaged(r.Parts[g.part], err)
	}
	r.cache = append(r.cache, g)
	return g, nil
}

// loadLists completes the rows of a group of the open part with their proteins and spellings, unless that is done.
func (r *Reader) loadLists(g *loadedGroup) error {
	if g.hasLists {
		return nil
	}
	stored := r.open.groups[g.number]
	if err := cmp.Or(stored.readTexts(proteinsColumn, &g.proteins), stored.readTexts(spellingsColumn, &g.spellings)); err != nil {
		return r.damaged(r.Parts[g.part], err)
	}
	g.hasLists = true
	return nil
}
