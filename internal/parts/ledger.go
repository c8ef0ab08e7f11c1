// Package parts keeps the ledger of a job whose workers write files to shared
// storage, so that the job can be interrupted and run again.
//
// The dispatcher opens a Ledger, which gives it a Task for each file. A worker passes that to Folder.Work,
// and the Receipt goes back to Ledger.Accept. Ledger.Finish ends the job.
//
// While the job is unfinished, a hidden folder has its plan and a receipt for
// each part. In the end, the manifest takes that folder's place.
// It has the settings, with enzymes as rules and with plugins' options and lists of proteins as checksums.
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
	"time"

	"github.com/pepfleet/pepfleet/internal/lock"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/storage"
)

const (
	// Scratch begins the names of files that are removed once the job is complete.
	Scratch = ".pepfleet/"

	planName = Scratch + "plan.json"
	prefix   = "part-"

	// cleanUpTime keeps a storage that refuses to remove files from holding up a job for long.
	cleanUpTime = 30 * time.Second
)

// Size is how many bytes a part should have, given those of all. Parts grow in
// size as they do in number: 100 MB make 10 of them, 10 GB 100, and 1 TB 1,000.
func Size(total float64) float64 { return min(max(math.Sqrt(total*1e6), 2e6), 1e9) }

// Folder is what a job's spec tells workers of a ledger.
type Folder struct {
	Location    string `json:"location"`
	Fingerprint string `json:"fingerprint"`
	Manifest    string `json:"manifest"`
	// Fence keeps the workers of a dispatcher that has lost the folder from adding to it.
	Fence lock.Fence `json:"fence,omitzero"`
}

// Ledger is the dispatcher's side of a folder of parts.
type Ledger struct {
	Folder
	Store storage.Store
	// Earlier is the manifest of a run that has already completed this plan, or nil.
	Earlier *Manifest
	// Kept and Made count the receipts that Accept has read.
	Kept, Made int
	// Warn, if set, is told if a finished job cannot remove its temporary files.
	Warn func(message string)

	// name is the location as the user gave it, for messages.
	name string
	plan Plan
	// earlierParts are those of Earlier, by name.
	earlierParts map[string]*Part
	planWritten  bool
}

// Open makes the folder if it is new, and refuses one that has the parts of another plan.
// The caller must hold the folder's lock from before Open until after Close.
func Open(ctx context.Context, location string, plan Plan) (l *Ledger, err error) {
	// The caller fills in the checksums of pipes later, which must not change the plan.
	plan.Inputs = slices.Clone(plan.Inputs)
	folder := Folder{Fingerprint: plan.fingerprint(), Manifest: cmp.Or(plan.ManifestName, manifestName), Fence: plan.Fence}
	l = &Ledger{Folder: folder, name: location, plan: plan, earlierParts: map[string]*Part{}}
	if l.Location, err = storage.Absolute(location); err != nil {
		return nil, err
	}
	if l.Store, err = storage.Make(ctx, l.Location); err != nil {
		return nil, err
	}
	l.acceptUnrecordedBuilds(ctx)
	// Reading the input may have taken long, and what follows removes files.
	if err := l.Change(ctx, func() error { return l.resume(ctx) }); err != nil {
		l.Close()
		return nil, err
	}
	return l, nil
}

// Close leaves the folder as it is.
func (l *Ledger) Close() { _ = l.Store.Close() }

// Change calls change, which writes to the folder, unless another dispatcher has taken that over.
func (l *Ledger) Change(ctx context.Context, change func() error) error {
	return l.Fence.Change(ctx, l.Store, l.Location, change)
}

// resume takes over what earlier runs have left in the folder.
func (l *Ledger) resume(ctx context.Context) (err error) {
	l.Earlier, err = readManifest(ctx, l.Store, l.Manifest)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return l.resumeUnfinished(ctx)
	case err != nil:
		return fmt.Errorf("%s: %w", l.name, err)
	case l.Earlier.Fingerprint != l.Fingerprint:
		return l.refuse(l.plan.differences(l.Earlier.Plan))
	}
	for i, part := range l.Earlier.Parts {
		l.earlierParts[part.Name] = &l.Earlier.Parts[i]
	}
	return nil
}

func (l *Ledger) resumeUnfinished(ctx context.Context) error {
	begun, err := readManifest(ctx, l.Store, planName)
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return fmt.Errorf("%s: %w", l.name, err)
	}
	if begun != nil && begun.Fingerprint == l.Fingerprint {
		// What killed workers have left may be what fills the storage. If it stays, the job may succeed all the same.
		ctx, cancel := context.WithTimeout(ctx, cleanUpTime)
		defer cancel()
		_ = l.removeHalfWritten(ctx)
		return nil
	}
	files, err := l.Store.List(ctx, "")
	if err != nil {
		return err
	}
	foreign := slices.IndexFunc(files, func(file storage.Info) bool { return strings.HasPrefix(file.Name, prefix) && !l.owns(file.Name) })
	switch {
	case foreign >= 0 && begun != nil:
		return l.refuse(l.plan.differences(begun.Plan))
	case foreign >= 0:
		return l.refuse("another job, such as " + files[foreign].Name)
	case begun == nil:
		return nil
	}
	// Another plan was begun here, but it has made no part.
	return l.removeScratch(ctx)
}

func (l *Ledger) refuse(origin string) error {
	return fmt.Errorf("%s has parts from %s, which must not be mixed with these; choose another folder, or empty it", l.name, origin)
}

// Name returns the file name of a part. It shows the plan, so that no run can take or overwrite another's parts.
func (l *Ledger) Name(index int, extension string) string {
	return fmt.Sprintf("%s%06d-%.8s.%s", prefix, index, l.Fingerprint, extension)
}

func (l *Ledger) owns(name string) bool {
	return strings.HasPrefix(name, prefix) && strings.Contains(name, fmt.Sprintf("-%.8s.", l.Fingerprint))
}

// Task returns what a worker needs to make one file. name comes from Name, or begins with Scratch.
// piped is a checksum of the task's input if that comes from a pipe, and otherwise empty.
func (l *Ledger) Task(ctx context.Context, name, piped string) (Task, error) {
	task := Task{Name: name, Piped: piped, Earlier: l.earlierParts[name]}
	switch {
	case task.Earlier != nil && task.Earlier.Piped == piped:
		return task, nil
	case task.Earlier != nil, l.Earlier != nil && l.owns(name):
		// The folder is complete, but it has this part from other input, or does not have it at all.
		return Task{}, l.refuse(otherInput)
	}
	if err := l.writePlan(ctx); err != nil {
		return Task{}, err
	}
	return task, l.checkPiped(ctx, name, piped)
}

// writePlan does so once. No worker adds to a folder that has no plan.
func (l *Ledger) writePlan(ctx context.Context) error {
	if l.planWritten {
		return nil
	}
	l.planWritten = true
	return l.Change(ctx, func() error { return writeJSON(ctx, l.Store, planName, l.manifest()) })
}

func (l *Ledger) manifest() Manifest {
	return Manifest{Format: formatName, Version: version, Fingerprint: l.Fingerprint, Plan: l.plan}
}

// checkPiped holds a pipe, which the fingerprint cannot cover, to what it gave in an earlier run.
func (l *Ledger) checkPiped(ctx context.Context, name, piped string) error {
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

// Accept counts the receipt of a task, and returns its part.
func (l *Ledger) Accept(receipt Receipt) Part {
	earlier := l.earlierParts[receipt.Name]
	if receipt.Kept && (earlier == nil || earlier.CRC32C == receipt.CRC32C) {
		l.Kept++
	} else {
		l.Made++
	}
	return receipt.Part
}

// checkInputs refuses inputs that are not those of the Earlier run. Only pipes can fail it.
func (l *Ledger) checkInputs(inputs []proteome.Checksum) error {
	if l.Earlier != nil && contents(l.Earlier.Inputs) != contents(inputs) {
		return l.refuse(otherInput)
	}
	return nil
}

// Finish writes the manifest, unless an earlier one is still true, and removes all else that is not a part.
func (l *Ledger) Finish(ctx context.Context, inputs []proteome.Checksum, parts []Part, summary json.RawMessage) error {
	if err := l.Fence.Check(ctx, l.Store); err != nil {
		return err
	}
	if err := errors.Join(l.checkInputs(inputs), l.checkListing(ctx, parts)); err != nil {
		return err
	}
	m := l.manifest()
	m.Inputs = inputs
	m.Parts = parts
	m.Summary = summary
	for _, part := range parts {
		m.Rows += part.Rows
	}
	if l.Earlier == nil || l.Made > 0 {
		if err := l.Change(ctx, func() error { return writeJSON(ctx, l.Store, l.Manifest, m) }); err != nil {
			return err
		}
	}
	l.cleanUp(ctx)
	return nil
}

// cleanUp cannot fail the job, since the manifest has made the folder complete.
func (l *Ledger) cleanUp(ctx context.Context) {
	ctx, cancel := context.WithTimeout(ctx, cleanUpTime)
	defer cancel()
	if err := l.removeScratch(ctx); err != nil && l.Warn != nil {
		l.Warn(fmt.Sprintf("%s is complete, but its temporary files remain; the same command removes them: %v", l.name, err))
	}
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

func (l *Ledger) removeScratch(ctx context.Context) error {
	if err := l.Store.RemoveAll(ctx, strings.TrimSuffix(Scratch, "/")); err != nil {
		return err
	}
	return l.removeHalfWritten(ctx)
}

func (l *Ledger) removeHalfWritten(ctx context.Context) error {
	return l.Store.RemoveUnfinished(ctx, func(name string) bool { return strings.HasPrefix(name, prefix) || name == l.Manifest })
}
