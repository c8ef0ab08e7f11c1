package storage

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

// ErrOutside refuses a location that is not below a root.
var ErrOutside = errors.New("it is outside the worker's --storage roots")

// Roots are the locations at and below which a worker may touch storage.
// Without any, it touches none.
type Roots []string

// Absolute returns the spelling of a location that goes into a job.
func Absolute(location string) (string, error) { return filepath.Abs(location) }

// Need is what a job asks of its workers to use an absolute location.
func Need(location string) string {
	return needPrefix + strings.TrimSuffix(filepath.ToSlash(location), "/") + "/"
}

const needPrefix = "storage "

// AnyNeed reports whether one of a job's needs is for storage.
func AnyNeed(needs []string) bool {
	return slices.ContainsFunc(needs, func(need string) bool { return strings.HasPrefix(need, needPrefix) })
}

// IsS3 tells an s3:// URL from a path.
func IsS3(location string) bool { return strings.HasPrefix(location, "s3://") }

// Offers meet the Need of every location below the roots.
func (r Roots) Offers() (offers []string) {
	for _, root := range r {
		if abs, err := Absolute(root); err == nil {
			offers = append(offers, Need(abs))
		}
	}
	return offers
}

// Open opens the user's own folder, which must exist.
func Open(ctx context.Context, location string) (Store, error) {
	return Roots{location}.Open(ctx, location)
}

// Make is Open for a folder that may be new.
func Make(ctx context.Context, location string) (Store, error) {
	if err := os.MkdirAll(location, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the folder: %w", err)
	}
	return Open(ctx, location)
}

// OpenFile opens the user's own file.
func OpenFile(ctx context.Context, location string) (File, error) {
	return Roots{location}.OpenFile(ctx, location)
}

// Open opens an existing folder that a job names.
func (r Roots) Open(_ context.Context, location string) (Store, error) {
	root, below, err := r.locate(location)
	if err != nil {
		return nil, err
	}
	top, err := os.OpenRoot(root)
	if err != nil {
		return nil, err
	}
	defer top.Close()
	opened, err := top.OpenRoot(below)
	if err != nil {
		return nil, folder{top}.describe("open", below, err)
	}
	return folder{opened}, nil
}

// OpenFile opens a file that a job names.
func (r Roots) OpenFile(ctx context.Context, location string) (File, error) {
	root, below, err := r.locate(location)
	if err != nil {
		return nil, err
	}
	if below == "." {
		root, below = filepath.Split(root)
	}
	top, err := os.OpenRoot(root)
	if err != nil {
		return nil, err
	}
	defer top.Close()
	return folder{top}.Open(ctx, filepath.ToSlash(below))
}

// locate follows symbolic links, and splits the result at its root. Whether a
// location outside the roots exists is not given away.
func (r Roots) locate(location string) (root, below string, err error) {
	target, missing := resolve(location)
	for _, root := range r {
		root, _ := resolve(root)
		if below, err := filepath.Rel(root, target); err == nil && filepath.IsLocal(below) {
			if pathErr, ok := errors.AsType[*fs.PathError](missing); ok {
				missing = fmt.Errorf("cannot open %s: %w", location, pathErr.Err)
			}
			return root, below, missing
		}
	}
	return "", "", fmt.Errorf("cannot open %s: %w", location, ErrOutside)
}

// resolve follows the links of as much of a path as exists.
func resolve(location string) (string, error) {
	abs, err := filepath.Abs(location)
	if err != nil {
		return location, err
	}
	resolved, err := filepath.EvalSymlinks(abs)
	if dir := filepath.Dir(abs); err != nil && dir != abs {
		resolved, _ = resolve(dir)
		resolved = filepath.Join(resolved, filepath.Base(abs))
	}
	return resolved, err
}
