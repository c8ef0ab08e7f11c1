package output

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"runtime"
	"syscall"
)

// Sync waits until the disk has a file. A file system that cannot tell is no error.
func Sync(file *os.File) error {
	err := file.Sync()
	if errors.Is(err, errors.ErrUnsupported) || errors.Is(err, syscall.EINVAL) {
		return nil
	}
	return err
}

// SyncFolder waits until the disk has the names in a folder, as they are now.
func SyncFolder(dir string) error {
	// Windows cannot sync a folder, and NTFS keeps renames in their order by itself.
	if runtime.GOOS == "windows" {
		return nil
	}
	folder, err := os.Open(cmp.Or(dir, "."))
	if errors.Is(err, os.ErrPermission) {
		// A folder may take files, yet not let them be listed.
		return nil
	}
	if err == nil {
		err = errors.Join(Sync(folder), folder.Close())
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", dir, err)
	}
	return nil
}
