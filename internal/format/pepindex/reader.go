package pepindex

import (
	"crypto/sha256"
	"encoding/hex"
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
	// cachedBlocks serve searches that overlap, when they come in order of mass.
	cachedBlocks = 4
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

// Reader searches an index in a few megabytes. It is for one goroutine.
type Reader struct {
	Manifest
	// SHA256 is that of the manifest, and so stands for the proteins and the settings.
	SHA256 string

	location string
	folder   Folder
	open     openPart
	// blocks has the one that was used last at its end.
	blocks []*block
}

type openPart struct {
	number int
	file   File
	groups []rowGroup
	ranges []Range
}

// NewReader reads the manifest, and takes the folder over. location names it in errors.
func NewReader(folder Folder, location string) (*Reader, error) {
	r := &Reader{folder: folder, location: strings.TrimSuffix(location, "/")}
	err := r.readManifest()
	if errors.Is(err, fs.ErrNotExist) {
		err = fmt.Errorf("%s has no %s, so it is no index, or an unfinished one; \"pepfleet index build\" makes or finishes it", location, ManifestName)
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
	sum := sha256.Sum256(data)
	r.SHA256 = hex.EncodeToString(sum[:])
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
		p.groups = append(p.groups, rowGroup{whole, &file.Metadata().RowGroups[i]})
	}
	if json.Unmarshal([]byte(ranges), &p.ranges) != nil || len(p.ranges) != len(p.groups) || file.NumRows() != part.Rows ||
		len(file.Schema().Columns()) != columns ||
		part.Rows > 0 && part.Range != (Range{p.ranges[0].First, p.ranges[len(p.ranges)-1].Last}) {
		return errors.New("it is not the file that the manifest describes")
	}
	return nil
}

// block returns a row group of the open part.
func (r *Reader) block(group int) (*block, error) {
	i := slices.IndexFunc(r.blocks, func(b *block) bool { return b.part == r.open.number && b.group == group })
	cached, b := i >= 0, new(block)
	if i = max(i, 0); cached || len(r.blocks) == cachedBlocks {
		b = r.blocks[i]
		r.blocks = slices.Delete(r.blocks, i, i+1)
	}
	if !cached {
		b.part, b.group = r.open.number, group
		if err := b.read(r.open.groups[group], r.open.ranges[group]); err != nil {
			return nil, r.damaged(r.Parts[b.part], err)
		}
	}
	r.blocks = append(r.blocks, b)
	return b, nil
}

// name makes the rows of a block of the open part whole.
func (r *Reader) name(b *block) error {
	if b.named {
		return nil
	}
	if err := b.readNames(r.open.groups[b.group]); err != nil {
		return r.damaged(r.Parts[b.part], err)
	}
	return nil
}
