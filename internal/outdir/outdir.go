// Package outdir writes the output folder of a command: alone, whole or not at all, and never over a user's own files.
//
// A command opens its folder before it does any work, and writes it once at the end:
//
//	dir, err := outdir.Open(ctx, path, layout)
//	...
//	defer dir.Close()
//	...
//	return dir.Write(ctx, files)
//
// New files wait in a hidden folder until all are on the disk. A journal then lists their moves, so that the next command
// finishes those if this one is killed. A command that works for long saves its finished Steps there too, and can resume.
package outdir

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/lock"
)

const (
	// reservedPrefix begins the name of all that pepfleet keeps in a folder for itself.
	reservedPrefix = ".pepfleet"
	// stagingFolder holds what is not yet part of the result.
	stagingFolder = reservedPrefix + "-unfinished"
	// filesFolder and stepsFolder lie in the staging folder.
	filesFolder = "files"
	stepsFolder = "steps"
	// draftPrefix begins the name of a folder there in which the holder of a lease writes.
	draftPrefix = "draft-"
)

// IsReserved reports whether a name is one that pepfleet needs for itself in an output folder.
func IsReserved(name string) bool { return strings.HasPrefix(strings.ToLower(name), reservedPrefix) }

// Dir is an output folder that this command has locked.
type Dir struct {
	Path   string
	layout Layout
	lock   *lock.Lock
}

// Open makes the folder if it is new, and locks it. It clears away what killed commands have left half-written.
// It refuses a folder that another command holds, or in which a user's own file is in the way.
func Open(ctx context.Context, path string, layout Layout) (*Dir, error) {
	held, err := lock.Acquire(ctx, path)
	if err != nil {
		return nil, err
	}
	d := &Dir{Path: path, layout: layout, lock: held}
	if err := held.Change(ctx, d.prepare); err != nil {
		d.Close()
		return nil, err
	}
	return d, nil
}

func (d *Dir) prepare() error {
	if err := finishMoves(d.Path); err != nil {
		return err
	}
	if err := d.layout.CheckReplaceable(d.Path, d.layout.required()...); err != nil {
		return err
	}
	output.RemoveStale(d.Path, d.layout.Names()...)
	names, _ := fileNames(staged(d.Path))
	for _, name := range names {
		if strings.HasPrefix(name, draftPrefix) {
			_ = os.RemoveAll(staged(d.Path, name)) // One that stays does no harm.
		}
	}
	return os.RemoveAll(staged(d.Path, filesFolder))
}

// stage replaces a folder within the staging folder by these files, and then calls finish, unless the lock is lost.
//
// A lease may be lost while the files are written. So its holder writes them where the next holder will not, and renames the folder.
func (d *Dir) stage(ctx context.Context, folder string, files output.Files, marker string, finish func() error) error {
	if err := d.lock.Check(ctx); err != nil {
		return err
	}
	draft := folder
	if token := d.lock.Fence().Token; token != "" {
		draft = staged(d.Path, draftPrefix+token)
		defer os.RemoveAll(draft)
	}
	if err := os.RemoveAll(draft); err != nil {
		return err
	}
	if err := output.WriteFolder(draft, files, marker); err != nil {
		return cmp.Or(d.lock.Check(ctx), err) // The next holder removes the draft.
	}
	return d.lock.Change(ctx, func() error {
		if draft != folder {
			if err := replaceFolder(draft, folder); err != nil {
				return err
			}
		}
		return finish()
	})
}

func replaceFolder(from, to string) error {
	if err := cmp.Or(os.RemoveAll(to), os.MkdirAll(filepath.Dir(to), 0o777)); err != nil {
		return err
	}
	return os.Rename(from, to)
}

// staged returns a path in the staging folder of dir.
func staged(dir string, names ...string) string {
	return filepath.Join(dir, stagingFolder, filepath.Join(names...))
}

// Close unlocks the folder. One that Open made is removed again if nothing was saved in it.
func (d *Dir) Close() {
	_ = syscall.Rmdir(staged(d.Path, stepsFolder))
	_ = syscall.Rmdir(staged(d.Path))
	d.lock.Release()
}

// HasResult reports whether the folder holds a complete result of an earlier command.
func (d *Dir) HasResult() bool {
	info, err := os.Stat(filepath.Join(d.Path, d.layout.Marker))
	return err == nil && info.Size() > 0
}

// Write replaces the folder's result by these files, which it writes concurrently. They must include the layout's marker.
// Files of the earlier result that these lack are removed, and any others are left alone.
func (d *Dir) Write(ctx context.Context, files output.Files) error { return d.write(ctx, files, nil) }

// write also moves the staged folders of steps into place.
func (d *Dir) write(ctx context.Context, files output.Files, steps map[string]move) error {
	names := slices.Sorted(maps.Keys(files))
	return d.stage(ctx, staged(d.Path, filesFolder), files, d.layout.Marker, func() error { return d.moveIntoPlace(ctx, names, steps) })
}

// moveIntoPlace makes the staged files of these names, and the steps, the folder's result.
func (d *Dir) moveIntoPlace(ctx context.Context, names []string, steps map[string]move) error {
	top, err := d.layout.plan(d.Path, names)
	if err == nil {
		// This is the last moment at which an interruption can leave the earlier result as it is.
		err = context.Cause(ctx)
	}
	if err == nil {
		err = journal{Version: journalVersion, Files: top, Steps: steps}.save(d.Path)
	}
	if err != nil {
		_ = os.RemoveAll(staged(d.Path, filesFolder))
		return err
	}
	return finishMoves(d.Path)
}

// Recover is for a command that only reads a folder. If a command was killed while it moved its result into place, it moves the rest.
func Recover(ctx context.Context, path string) error {
	if _, err := os.Stat(staged(path, journalFile)); err != nil {
		return nil
	}
	held, err := lock.Acquire(ctx, path)
	if err != nil {
		return err
	}
	defer held.Release()
	if err := held.Change(ctx, func() error { return finishMoves(path) }); err != nil {
		return fmt.Errorf("%s is not yet complete: %w", path, err)
	}
	return nil
}
