// Package output gets bytes to their destination: in frames, compressed on
// request, and into files that appear whole or not at all.
package output

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
)

// File appears under its name only when it is committed. Devices and pipes,
// which cannot be replaced, are written directly.
type File struct {
	file *os.File
	name string
	// target is where the temporary file goes on Commit; it is empty for direct writes.
	target string
	// release tells RemoveStale that the temporary file has no writer any more.
	release func()
	// size counts the bytes that have a place in the temporary file.
	size int64
}

// Create begins a file. An existing one stays as it is until Commit. Call Discard in any case.
// It removes what killed processes have left of that file.
func Create(name string) (*File, error) {
	f, err := begin(name)
	if err == nil && f.target != "" {
		RemoveStale(filepath.Split(f.target))
	}
	return f, err
}

func begin(name string) (*File, error) {
	f := &File{name: name}
	info, err := os.Stat(name)
	switch {
	case err == nil && info.IsDir():
		return nil, fmt.Errorf("cannot write %s: it is a folder", name)
	case err == nil && (!info.Mode().IsRegular() || isDescriptor(name)):
		f.file, err = os.OpenFile(name, os.O_WRONLY|os.O_APPEND, 0)
	case err == nil:
		err = f.replace(info.Mode().Perm())
	case errors.Is(err, fs.ErrNotExist):
		err = f.createTemporary()
	}
	if err != nil {
		return nil, f.describe(err)
	}
	return f, nil
}

// isDescriptor recognises names for an open file, such as a redirected stdout.
func isDescriptor(name string) bool {
	return name == "/dev/stdout" || name == "/dev/stderr" || strings.HasPrefix(name, "/dev/fd/") || strings.HasPrefix(name, "/proc/")
}

// replace begins a file that takes the place of an existing one, with the same permissions.
func (f *File) replace(mode fs.FileMode) error {
	if err := CheckWritable(f.name); err != nil {
		return err
	}
	if err := f.createTemporary(); err != nil {
		return err
	}
	_ = f.file.Chmod(mode) // some network file systems have no modes
	return nil
}

// CheckWritable tries to open a file for writing, since the rename that replaces it would ignore its write protection.
func CheckWritable(name string) error {
	file, err := os.OpenFile(name, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return file.Close()
}

// maxLinks is how many symbolic links Linux follows in one path.
const maxLinks = 40

// followLinks returns the file that name leads to, whether or not it exists.
func followLinks(name string) string {
	for range maxLinks {
		target, err := os.Readlink(name)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			dir, _ := filepath.Split(name) // not cleaned: ".." after a linked folder is the system's to resolve
			target = dir + target
		}
		name = target
	}
	return name
}

func (f *File) createTemporary() (err error) {
	f.target = followLinks(f.name)
	dir, base := filepath.Split(f.target)
	if f.file, err = os.OpenFile(dir+PartialName(base), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666); err != nil {
		return err
	}
	f.release = hold(f.file)
	if _, err := os.Lstat(f.file.Name()); errors.Is(err, fs.ErrNotExist) {
		// Another process took the file for stale before it was held.
		f.Discard()
		return f.createTemporary()
	}
	return nil
}

func (f *File) Write(p []byte) (n int, err error) {
	if f.target == "" {
		n, err = f.file.Write(p)
	} else {
		n, err = f.file.WriteAt(p, f.size)
		f.size += int64(len(p))
	}
	return n, f.describe(err)
}

// Place implements parallel.Placer. A device or a pipe has no offsets, and is written at once.
func (f *File) Place(p []byte) (finish func() error, err error) {
	if f.target == "" {
		_, err := f.Write(p)
		return nil, err
	}
	offset := f.size
	f.size += int64(len(p))
	return func() error {
		_, err := f.file.WriteAt(p, offset)
		return f.describe(err)
	}, nil
}

// Commit gives the file its name. Like cp, it does not wait for the disk.
func (f *File) Commit() error {
	if err := f.file.Close(); err != nil || f.target == "" {
		return f.describe(err)
	}
	return f.describe(os.Rename(f.file.Name(), f.target))
}

// CommitDurably is Commit for a file that must be whole after a power cut. It waits for the disk before and after the rename.
func (f *File) CommitDurably() error {
	if err := f.sync(); err != nil {
		return err
	}
	if err := f.Commit(); err != nil || f.target == "" {
		return err
	}
	dir, _ := filepath.Split(f.target)
	return SyncFolder(dir)
}

func (f *File) sync() error {
	if f.target == "" {
		return nil
	}
	return f.describe(Sync(f.file))
}

// Discard removes what was written, unless it was committed.
func (f *File) Discard() {
	_ = f.file.Close()
	if f.target != "" {
		_ = os.Remove(f.file.Name()) // the temporary name, which Commit has left unused
		f.release()
	}
}

// describe names the user's file in place of the temporary one.
func (f *File) describe(err error) error {
	if err == nil {
		return nil
	}
	if pathErr, ok := errors.AsType[*fs.PathError](err); ok {
		err = pathErr.Err
	}
	return fmt.Errorf("cannot write %s: %w", f.name, err)
}

// WriteFile replaces a small file in one step, and waits for the disk.
func WriteFile(name string, data []byte) error {
	f, err := Create(name)
	if err != nil {
		return err
	}
	defer f.Discard()
	if _, err := f.Write(data); err != nil {
		return err
	}
	return f.CommitDurably()
}
