package storage

import (
	"context"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// linkDepth is how deep into a folder Confine looks. No file that pepfleet reads or writes in a folder lies deeper.
const linkDepth = 4

// Confine returns an error unless a location, and all that can be reached through it, is below the roots.
// It is for code that opens paths itself and not through a Store, and it holds for the links as they are now.
// The location need not exist. If it does, it must be a file or a folder, since a pipe or a device has no end.
func (r Roots) Confine(ctx context.Context, location string) error {
	if IsS3(location) {
		_, err := r.locateS3(location)
		return err
	}
	// The system resolves ".." after a link in another way than filepath does.
	if !filepath.IsAbs(location) || filepath.Clean(location) != location {
		return fmt.Errorf("cannot open %s: %w", location, ErrOutside)
	}
	return r.confine(ctx, location, linkDepth)
}

func (r Roots) confine(ctx context.Context, path string, depth int) error {
	root, _, err := r.locate(path)
	if root == "" {
		return err
	}
	info, err := os.Stat(path)
	switch {
	case err != nil:
		return refuseDanglingLink(path)
	case info.IsDir():
		return r.confineEntries(ctx, path, depth)
	case !info.Mode().IsRegular():
		return fmt.Errorf("cannot open %s: it is neither a file nor a folder", path)
	}
	return nil
}

func (r Roots) confineEntries(ctx context.Context, dir string, depth int) error {
	if depth == 0 {
		return nil
	}
	entries, _ := os.ReadDir(dir) // Whoever needs the folder reports that it cannot be read.
	for _, entry := range entries {
		err := context.Cause(ctx)
		if err == nil && entry.Type()&(fs.ModeDir|fs.ModeSymlink) != 0 {
			err = r.confine(ctx, filepath.Join(dir, entry.Name()), depth-1)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// refuseDanglingLink looks at a path that leads to nothing. To write through a link on it would make a file wherever that points.
func refuseDanglingLink(path string) error {
	for dir := path; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		info, err := os.Lstat(dir)
		if err != nil {
			continue
		}
		if _, err := os.Stat(dir); err != nil && info.Mode().Type() == fs.ModeSymlink {
			return fmt.Errorf("cannot open %s: it is a symbolic link to nothing, which may be outside the worker's --storage roots", dir)
		}
		break
	}
	return nil
}

// Exact is Absolute for a location that will be opened only under that name. It resolves ".." as the system does.
func Exact(location string) (string, error) {
	const up = string(filepath.Separator) + ".." + string(filepath.Separator)
	if IsURL(location) {
		return Absolute(location)
	}
	if !filepath.IsAbs(location) && strings.Contains(location, "..") {
		dir, err := os.Getwd()
		if err != nil {
			return "", err
		}
		location = dir + string(filepath.Separator) + location
	}
	last := strings.LastIndex(location+string(filepath.Separator), up)
	if last < 0 {
		return filepath.Abs(location)
	}
	end := last + len(up) - 1
	dir, err := filepath.EvalSymlinks(location[:end])
	return filepath.Join(dir, location[end:]), err
}
