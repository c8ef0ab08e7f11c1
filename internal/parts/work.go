package parts

import (
	"bytes"
	"context"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"hash"
	"hash/crc32"
	"io"
	"io/fs"
	"strings"

	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
)

// order is the line of JSON before a task's own input.
type order struct {
	Name  string `json:"name"`
	Piped string `json:"piped,omitempty"`
	// Earlier is what the manifest says of the part, if there is one.
	Earlier *Part `json:"earlier,omitempty"`
}

// receipt goes to the dispatcher, and into the folder in case that dies.
type receipt struct {
	Part
	Fingerprint string `json:"fingerprint"`
	Kept        bool   `json:"kept,omitempty"`
}

func noteName(part, kind string) string {
	return Scratch + strings.TrimPrefix(part, Scratch) + "." + kind
}

// Maker writes the file of a task, and returns its rows and Part.Details. It may read the store.
type Maker func(store storage.Store, input []byte, w io.Writer) (rows int64, details json.RawMessage, err error)

// Work runs a task from Ledger.Task, and returns the receipt for Ledger.Accept.
// It calls maker only if the file is not already there, undamaged.
func (f Folder) Work(ctx context.Context, roots storage.Roots, task []byte, maker Maker) ([]byte, error) {
	head, input, _ := bytes.Cut(task, []byte("\n"))
	var o order
	if json.Unmarshal(head, &o) != nil || !fs.ValidPath(o.Name) || !strings.HasPrefix(o.Name, prefix) && !strings.HasPrefix(o.Name, Scratch) {
		return nil, proteome.ErrMalformed
	}
	store, err := roots.Open(ctx, f.Location)
	if err != nil {
		return nil, err
	}
	defer store.Close()
	r := receipt{Fingerprint: f.Fingerprint}
	if earlier := f.recall(ctx, store, o); earlier != nil && Intact(ctx, store, *earlier) {
		r.Part, r.Kept = *earlier, true
	} else if err := f.write(ctx, store, o, &r, func(w io.Writer) (err error) {
		r.Rows, r.Details, err = maker(store, input, w)
		return err
	}); err != nil {
		return nil, err
	}
	return json.Marshal(r)
}

// recall returns what an earlier attempt made, or nil.
func (f Folder) recall(ctx context.Context, store storage.Store, o order) *Part {
	if o.Earlier != nil {
		return o.Earlier
	}
	var r receipt
	data, err := readFile(ctx, store, noteName(o.Name, "receipt"))
	if err != nil || json.Unmarshal(data, &r) != nil || r.Fingerprint != f.Fingerprint || r.Name != o.Name || r.Piped != o.Piped {
		return nil
	}
	return &r.Part
}

// write stores the receipt first, so that no part is ever seen without one.
func (f Folder) write(ctx context.Context, store storage.Store, o order, r *receipt, fill func(io.Writer) error) error {
	if err := f.checkWanted(ctx, store, o); err != nil {
		return err
	}
	file, err := store.Create(ctx, o.Name)
	if err != nil {
		return err
	}
	defer file.Discard()
	sha, check := sha256.New(), newCheck(ctx)
	if strings.HasPrefix(o.Name, Scratch) { // no manifest will list it
		err = fill(io.MultiWriter(check, file))
	} else {
		err = fill(io.MultiWriter(sha, check, file))
		r.SHA256 = hex.EncodeToString(sha.Sum(nil))
	}
	if err != nil {
		return err
	}
	r.Name, r.Piped, r.Bytes, r.CRC32C = o.Name, o.Piped, check.size, check.String()
	if err = f.checkWanted(ctx, store, o); err == nil && o.Earlier == nil {
		err = writeJSON(ctx, store, noteName(o.Name, "receipt"), r)
	}
	if err != nil {
		return err
	}
	if r.Kept = Intact(ctx, store, r.Part); r.Kept { // only its receipt was lost
		return nil
	}
	return file.Commit()
}

// checkWanted stops a worker that has outlived its job, or that sees another folder under the same name.
func (f Folder) checkWanted(ctx context.Context, store storage.Store, o order) error {
	name := planName
	if o.Earlier != nil {
		name = f.Manifest
	}
	m, err := readManifest(ctx, store, name)
	if errors.Is(err, fs.ErrNotExist) || err == nil && m.Fingerprint != f.Fingerprint {
		return fmt.Errorf("the worker does not find this job's plan in %s; is that the same storage for all, and used by one job alone?", f.Location)
	}
	return err
}

// Intact reads a part, and reports whether it is as it was written.
func Intact(ctx context.Context, store storage.Store, part Part) bool {
	file, err := store.Open(ctx, part.Name)
	if err != nil {
		return false
	}
	r, err := storage.Stream(file)
	if err != nil {
		return false
	}
	defer r.Close()
	if file.Info().Size != part.Bytes {
		return false
	}
	check := newCheck(ctx)
	_, err = io.CopyBuffer(check, r, make([]byte, 256<<10))
	return err == nil && check.String() == part.CRC32C
}

// check takes the size and CRC of a stream, and fails once ctx has ended.
type check struct {
	ctx  context.Context
	crc  hash.Hash32
	size int64
}

func newCheck(ctx context.Context) *check {
	return &check{ctx: ctx, crc: crc32.New(crc32.MakeTable(crc32.Castagnoli))}
}

func (c *check) Write(p []byte) (int, error) {
	c.crc.Write(p)
	c.size += int64(len(p))
	return len(p), context.Cause(c.ctx)
}

func (c *check) String() string { return fmt.Sprintf("%08x", c.crc.Sum32()) }
