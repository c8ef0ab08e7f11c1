package parts

import (
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"io/fs"
	"strings"

	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// Task tells a worker which file to make. It travels within a task of the job.
type Task struct {
	Name  string `json:"name"`
	Piped string `json:"piped,omitempty"`
	// DetailsVersion is raised by a job that cannot use the Part.Details of its earlier releases. Their files are made again.
	DetailsVersion int `json:"details_version,omitempty"`
	// Earlier is what the manifest says of the part, if there is a manifest.
	Earlier *Part `json:"earlier,omitempty"`
}

// Receipt goes to the dispatcher, and into the folder in case the dispatcher dies.
type Receipt struct {
	Part
	Fingerprint    string `json:"fingerprint"`
	DetailsVersion int    `json:"details_version,omitempty"`
	// Kept says that the file was already there.
	Kept bool `json:"kept,omitempty"`
}

// noteName is that of a small hidden file about a part.
func noteName(part, extension string) string {
	return Scratch + strings.TrimPrefix(part, Scratch) + "." + extension
}

// Maker writes the file of a task, and returns its rows and Part.Details. It may read the store.
type Maker func(store storage.Store, w io.Writer) (rows int64, details json.RawMessage, err error)

// Work runs a task on a worker. It calls maker only if the file is not already there, undamaged.
func (f Folder) Work(ctx context.Context, roots storage.Roots, task Task, maker Maker) (Receipt, error) {
	if !fs.ValidPath(task.Name) || !strings.HasPrefix(task.Name, prefix) && !strings.HasPrefix(task.Name, Scratch) {
		return Receipt{}, proteome.ErrMalformed
	}
	store, err := roots.Open(ctx, f.Location)
	if err != nil {
		return Receipt{}, err
	}
	defer store.Close()
	if earlier := f.earlierPart(ctx, store, task); earlier != nil && Intact(ctx, store, *earlier) {
		return Receipt{Part: *earlier, Fingerprint: f.Fingerprint, Kept: true}, nil
	}
	return f.write(ctx, store, task, maker)
}

// earlierPart returns what an earlier attempt made, or nil.
func (f Folder) earlierPart(ctx context.Context, store storage.Store, task Task) *Part {
	if task.Earlier != nil {
		return task.Earlier
	}
	var r Receipt
	data, err := readFile(ctx, store, noteName(task.Name, "receipt"))
	if err != nil || json.Unmarshal(data, &r) != nil {
		return nil
	}
	if r.Fingerprint != f.Fingerprint || r.Name != task.Name || r.Piped != task.Piped || r.DetailsVersion != task.DetailsVersion {
		return nil
	}
	return &r.Part
}

// write stores the receipt before the file, so that no part is ever seen without one.
func (f Folder) write(ctx context.Context, store storage.Store, task Task, maker Maker) (Receipt, error) {
	if err := f.checkWanted(ctx, store, task); err != nil {
		return Receipt{}, err
	}
	file, err := create(ctx, store, task.Name)
	if err != nil {
		return Receipt{}, err
	}
	defer file.Discard()
	part, err := makePart(ctx, store, task, file, maker)
	if err != nil {
		return Receipt{}, err
	}
	if err := cmp.Or(f.Fence.Check(ctx, store), f.checkWanted(ctx, store, task)); err != nil {
		return Receipt{}, err
	}
	receipt := Receipt{Part: part, Fingerprint: f.Fingerprint, DetailsVersion: task.DetailsVersion}
	if task.Earlier == nil {
		if err := receipt.save(ctx, store); err != nil {
			return Receipt{}, err
		}
	}
	// The file is already there if only its receipt was lost.
	receipt.Kept = Intact(ctx, store, part)
	if receipt.Kept {
		return receipt, nil
	}
	return receipt, file.Commit()
}

// create begins a file. Only a part waits for the disk, since no manifest will vouch for a scratch file.
func create(ctx context.Context, store storage.Store, name string) (storage.Writer, error) {
	if strings.HasPrefix(name, Scratch) {
		return storage.CreateScratch(ctx, store, name)
	}
	return store.Create(ctx, name)
}

// save does not wait for the disk, because a lost receipt costs only the work of its task.
func (r Receipt) save(ctx context.Context, store storage.Store) error {
	data, err := json.Marshal(r)
	if err != nil {
		return err
	}
	return storage.WriteScratch(ctx, store, noteName(r.Name, "receipt"), data)
}

// makePart has maker write the file, and takes its size and checksums on the way.
func makePart(ctx context.Context, store storage.Store, task Task, file io.Writer, maker Maker) (part Part, err error) {
	crc := &crcWriter{ctx: ctx}
	if strings.HasPrefix(task.Name, Scratch) {
		// No manifest will list a scratch file, so it needs no SHA-256.
		part.Rows, part.Details, err = maker(store, io.MultiWriter(crc, file))
	} else {
		sha := sha256.New()
		part.Rows, part.Details, err = maker(store, io.MultiWriter(sha, crc, file))
		part.SHA256 = hex.EncodeToString(sha.Sum(nil))
	}
	part.Name, part.Piped = task.Name, task.Piped
	part.Bytes, part.CRC32C = crc.size, crc.String()
	return part, err
}

// checkWanted stops a worker that has outlived its job, or that sees another folder under the same name.
func (f Folder) checkWanted(ctx context.Context, store storage.Store, task Task) error {
	name := planName
	if task.Earlier != nil {
		name = f.Manifest
	}
	m, err := readManifest(ctx, store, name)
	if errors.Is(err, fs.ErrNotExist) || err == nil && m.Fingerprint != f.Fingerprint {
		return fmt.Errorf("the worker does not find this job's plan in %s; is that the same storage for all, and used by one job alone?",
			f.Location)
	}
	return err
}

// Intact reads a part, and reports whether it is as it was written.
func Intact(ctx context.Context, store storage.Store, part Part) bool {
	file, err := store.Open(ctx, part.Name)
	if err != nil {
		return false
	}
	r := storage.Stream(file)
	defer r.Close()
	if file.Info().Size != part.Bytes {
		return false
	}
	crc := &crcWriter{ctx: ctx}
	_, err = io.CopyBuffer(crc, r, make([]byte, 256<<10))
	return err == nil && crc.String() == part.CRC32C
}

// crcWriter takes the size and CRC32C of a stream, and fails once ctx has ended.
type crcWriter struct {
	ctx  context.Context
	crc  uint32
	size int64
}

func (w *crcWriter) Write(p []byte) (int, error) {
	w.crc = crc32.Update(w.crc, crc32.MakeTable(crc32.Castagnoli), p)
	w.size += int64(len(p))
	return len(p), context.Cause(w.ctx)
}

func (w *crcWriter) String() string { return fmt.Sprintf("%08x", w.crc) }
