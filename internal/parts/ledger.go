// Package parts keeps the ledger of a job whose workers write files to shared
// storage, so that the job can be interrupted and run again.
//
// While the job is unfinished, a hidden folder has its plan and a receipt for
// each part. In the end, the manifest takes that folder's place.
package parts

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"math"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
)

const (
	// Scratch begins the names of files that are removed once the job is complete.
	Scratch = ".pepfleet/"

	planName = Scratch + "plan.json"
	prefix   = "part-"
)

// Size is how many bytes a part should have, given those of all. Parts grow in
// size as they do in number: 100 MB make 10 of them, 10 GB 100, and 1 TB 1,000.
func Size(total float64) float64 { return min(max(math.Sqrt(total*1e6), 2e6), 1e9) }

// Folder is what a job's spec tells workers of a ledger.
type Folder struct {
	Location    string `json:"location"`
	Fingerprint string `json:"fingerprint"`
	Manifest    string `json:"manifest"`
}

// Ledger is the dispatcher's side of a folder of parts.
type Ledger struct {
	Folder
	Store storage.Store
	// Earlier is the manifest of a run that has already completed this plan, or nil.
	Earlier *Manifest
	// Kept and Made count the receipts that Accept has read.
	Kept, Made int

	name    string // as the user gave it
	plan    Plan
	earlier map[string]*Part
	begun   bool
}

// Open makes the folder if it is new, and refuses one that has the parts of another plan.
func Open(ctx context.Context, location string, plan Plan) (l *Ledger, err error) {
	l = &Ledger{name: location, plan: plan, earlier: map[string]*Part{}}
	l.plan.Inputs, l.Fingerprint = slices.Clone(plan.Inputs), plan.fingerprint()
	l.Manifest = cmp.Or(plan.ManifestName, manifestName)
	if l.Location, err = storage.Absolute(location); err != nil {
		return nil, err
	}
	if l.Store, err = storage.Make(ctx, l.Location); err != nil {
		return nil, err
	}
	if err := l.takeOver(ctx); err != nil {
		l.Close()
		return nil, err
	}
	return l, nil
}

// Close leaves the folder as it is.
func (l *Ledger) Close() { _ = l.Store.Close() }

func (l *Ledger) takeOver(ctx context.Context) (err error) {
	if l.Earlier, err = readManifest(ctx, l.Store, l.Manifest); err == nil {
		for i, part := range l.Earlier.Parts {
			l.earlier[part.Name] = &l.Earlier.Parts[i]
		}
		if l.Earlier.Fingerprint != l.Fingerprint {
			return l.refuse(l.plan.differences(l.Earlier.Plan))
		}
		return nil
	} else if !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: %w", l.name, err)
	}
	begun, err := readManifest(ctx, l.Store, planName)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: %w", l.name, err)
	}
	if begun != nil && begun.Fingerprint == l.Fingerprint {
		return l.sweep(ctx) // what killed workers have left may be what fills the storage
	}
	files, err := l.Store.List(ctx, "")
	if err != nil {
		return err
	}
	for _, file := range files {
		switch foreign := strings.HasPrefix(file.Name, prefix) && !l.owns(file.Name); {
		case foreign && begun != nil:
			return l.refuse(l.plan.differences(begun.Plan))
		case foreign:
			return l.refuse("another job, such as " + file.Name)
		}
	}
	if begun == nil {
		return nil
	}
	return l.tidy(ctx) // another plan, which has come to nothing
}

func (l *Ledger) refuse(origin string) error {
	return fmt.Errorf("%s has parts from %s, which must not be mixed with these; choose another folder, or empty it", l.name, origin)
}

// Name returns that of a part. It shows the plan, so that no run can take or overwrite another's parts.
func (l *Ledger) Name(index int, extension string) string {
	return fmt.Sprintf("%s%06d-%.8s.%s", prefix, index, l.Fingerprint, extension)
}

func (l *Ledger) owns(name string) bool {
	return strings.HasPrefix(name, prefix) && strings.Contains(name, fmt.Sprintf("-%.8s.", l.Fingerprint))
}

// Task returns the input of a task that makes one file, for Folder.Work. name
// comes from Name, or begins with Scratch. piped is that of its proteome.Shard, if any.
func (l *Ledger) Task(ctx context.Context, name, piped string, input []byte) ([]byte, error) {
	o := order{Name: name, Piped: piped, Earlier: l.earlier[name]}
	switch {
	case o.Earlier != nil && o.Earlier.Piped != piped, o.Earlier == nil && l.Earlier != nil && l.owns(name):
		return nil, l.refuse(otherInput)
	case o.Earlier == nil:
		if err := l.begin(ctx); err != nil {
			return nil, err
		}
		if err := l.agree(ctx, name, piped); err != nil {
			return nil, err
		}
	}
	head, err := json.Marshal(o)
	return slices.Concat(head, []byte("\n"), input), err
}

// begin writes the plan, without which no worker adds to the folder.
func (l *Ledger) begin(ctx context.Context) error {
	if l.begun {
		return nil
	}
	l.begun = true
	return writeJSON(ctx, l.Store, planName, l.manifest())
}

func (l *Ledger) manifest() Manifest {
	return Manifest{Format: formatName, Version: version, Fingerprint: l.Fingerprint, Plan: l.plan}
}

// agree holds a pipe, which the fingerprint cannot cover, to what it gave in an earlier run.
func (l *Ledger) agree(ctx context.Context, name, piped string) error {
	if piped == "" {
		return nil
	}
	name = noteName(name, "piped")
	data, err := readFile(ctx, l.Store, name)
	if errors.Is(err, fs.ErrNotExist) {
		return writeJSON(ctx, l.Store, name, piped)
	}
	var earlier string
	if err == nil && (json.Unmarshal(data, &earlier) != nil || earlier != piped) {
		return l.refuse(otherInput)
	}
	return err
}

// Accept reads the receipt of a task.
func (l *Ledger) Accept(encoded []byte) (Part, error) {
	var r receipt
	if err := json.Unmarshal(encoded, &r); err != nil {
		return Part{}, fmt.Errorf("a worker's receipt is malformed: %w", err)
	}
	if earlier := l.earlier[r.Name]; r.Kept && (earlier == nil || earlier.CRC32C == r.CRC32C) {
		l.Kept++
	} else {
		l.Made++
	}
	return r.Part, nil
}

// confirm refuses inputs that are not those of the Earlier run. Only pipes can fail it.
func (l *Ledger) confirm(inputs []proteome.Checksum) error {
	if l.Earlier != nil && contents(l.Earlier.Inputs) != contents(inputs) {
		return l.refuse(otherInput)
	}
	return nil
}

// Finish writes the manifest, unless an earlier one is still true, and removes all else that is not a part.
func (l *Ledger) Finish(ctx context.Context, inputs []proteome.Checksum, parts []Part, summary json.RawMessage) error {
	if err := errors.Join(l.confirm(inputs), l.checkListing(ctx, parts)); err != nil {
		return err
	}
	m := l.manifest()
	m.Inputs, m.Parts, m.Summary = inputs, parts, summary
	for _, part := range parts {
		m.Rows += part.Rows
	}
	if l.Earlier == nil || l.Made > 0 {
		if err := writeJSON(ctx, l.Store, l.Manifest, m); err != nil {
			return err
		}
	}
	return l.tidy(ctx)
}

// checkListing makes sure that the folder has these parts and no others.
func (l *Ledger) checkListing(ctx context.Context, parts []Part) error {
	files, err := l.Store.List(ctx, "")
	if err != nil {
		return err
	}
	sizes := map[string]int64{}
	for _, file := range files {
		if l.owns(file.Name) {
			sizes[file.Name] = file.Size
		}
	}
	for _, part := range parts {
		if size, ok := sizes[part.Name]; !ok || size != part.Bytes {
			return fmt.Errorf("a worker wrote %s, but %s does not have it whole; is that the same storage for all?", part.Name, l.name)
		}
	}
	if len(sizes) > len(parts) {
		return l.refuse(otherInput)
	}
	return nil
}

func (l *Ledger) tidy(ctx context.Context) error {
	if err := l.Store.RemoveAll(ctx, strings.TrimSuffix(Scratch, "/")); err != nil {
		return err
	}
	return l.sweep(ctx)
}

func (l *Ledger) sweep(ctx context.Context) error {
	return l.Store.RemoveUnfinished(ctx, func(name string) bool { return strings.HasPrefix(name, prefix) || name == l.Manifest })
}
