package storage

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// ErrOutside is the error for a location that is not below a root.
var ErrOutside = errors.New("it is outside the worker's --storage roots")

// Roots are the locations at and below which a worker may touch storage.
// Without any, it touches none.
type Roots []string

// IsURL reports whether a location begins with a scheme, such as s3://.
func IsURL(location string) bool {
	scheme, _, found := strings.Cut(location, "://")
	return found && !strings.ContainsAny(scheme, `/\`)
}

// Absolute returns the spelling of a location that goes into a job.
func Absolute(location string) (string, error) {
	switch {
	case IsS3(location):
		return cleanS3(location)
	case IsURL(location):
		scheme, _, _ := strings.Cut(location, ":")
		return "", fmt.Errorf("cannot use %s:// locations; give a path or s3://BUCKET/PREFIX", scheme)
	}
	return filepath.Abs(location)
}

// Check returns the error of the first root that cannot be used.
func (r Roots) Check(ctx context.Context) error {
	for _, root := range r {
		location, err := Absolute(root)
		switch {
		case err != nil:
		case IsS3(location):
			err = r.checkS3(ctx, location)
		default:
			_, _, err = r.locate(location)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// checkS3 needs no keys, since a root may be public data that jobs only read.
func (r Roots) checkS3(ctx context.Context, location string) error {
	b, err := r.locateS3(location)
	if err != nil {
		return err
	}
	return b.check(ctx)
}

// Make opens the user's own folder, and creates it if it is new.
func Make(ctx context.Context, location string) (Store, error) {
	if IsS3(location) {
		b, err := Roots{location}.locateS3(location)
		if err != nil {
			return nil, err
		}
		if err := b.client.checkWritable(); err != nil {
			return nil, b.wrapError("write to", b.prefix, err)
		}
		return b, b.check(ctx)
	}
	if err := os.MkdirAll(location, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the folder: %w", err)
	}
	return Roots{location}.Open(ctx, location)
}

// OpenFile opens the user's own file.
func OpenFile(ctx context.Context, location string) (File, error) {
	return Roots{location}.OpenFile(ctx, location)
}

// Open opens an existing folder that a job names.
func (r Roots) Open(_ context.Context, location string) (Store, error) {
	if IsS3(location) {
		return r.locateS3(location)
	}
	root, below, err := r.locate(location)
	if err != nil {
		return nil, err
	}
	top, err := os.OpenRoot(root)
	if err != nil {
		return nil, err
	}
	defer func() { _ = top.Close() }()
	opened, err := top.OpenRoot(below)
	if err != nil {
		return nil, folder{top}.wrapError("open", below, err)
	}
	return folder{opened}, nil
}

// OpenFile opens a file that a job names.
func (r Roots) OpenFile(ctx context.Context, location string) (File, error) {
	if IsS3(location) {
		b, err := r.locateS3(location)
		if err != nil {
			return nil, err
		}
		return bucket{client: b.client, name: b.name}.Open(ctx, strings.TrimSuffix(b.prefix, "/"))
	}
	root, below, err := r.locate(location)
	if err != nil {
		return nil, err
	}
	if below == "." { // The root is the file itself.
		root, below = filepath.Split(root)
	}
	top, err := os.OpenRoot(root)
	if err != nil {
		return nil, err
	}
	defer func() { _ = top.Close() }()
	return folder{top}.Open(ctx, filepath.ToSlash(below))
}

// locateS3 returns the store at an s3:// location, if that is at or below a root.
func (r Roots) locateS3(location string) (bucket, error) {
	location, err := cleanS3(location)
	if err != nil {
		return bucket{}, err
	}
	for _, root := range r {
		if clean, err := cleanS3(root); IsS3(root) && err == nil && strings.HasPrefix(location+"/", clean+"/") {
			return newBucket(location)
		}
	}
	return bucket{}, fmt.Errorf("cannot open %s: %w", location, ErrOutside)
}

// locate follows the symbolic links of a path, and splits the result into its root and the rest.
// Its error does not reveal whether a location outside the roots exists.
func (r Roots) locate(location string) (root, below string, err error) {
	target, resolveErr := resolve(location)
	for _, root := range r {
		if IsS3(root) {
			continue
		}
		root, _ := resolve(root)
		if below, err := filepath.Rel(root, target); err == nil && filepath.IsLocal(below) {
			if pathErr, ok := errors.AsType[*fs.PathError](resolveErr); ok {
				resolveErr = fmt.Errorf("cannot open %s: %w", location, pathErr.Err)
			}
			return root, below, resolveErr
		}
	}
	return "", "", fmt.Errorf("cannot open %s: %w", location, ErrOutside)
}

// resolve follows the links of as much of a path as exists. It returns a path even with an error.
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
