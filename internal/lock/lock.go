// Package lock gives an output folder to one command at a time.
//
// A local folder gets the system's lock, which ends with its process, however that ends. Where there is no such lock,
// as on S3, the folder gets a Lease, and so it does for the Turn of a detached job.
// Neither leaves a file behind once it is released.
package lock

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"syscall"

	"github.com/gofrs/flock"

	"github.com/pepfleet/pepfleet/internal/storage"
)

// attempts bounds how often a lock is sought again because its last holder removed the file or the folder just then.
const attempts = 10

// ErrBusy is wrapped by the error for a folder that another command holds.
var ErrBusy = errors.New("is in use by another pepfleet command")

// errNoSystemLock says that the file system has no locks, as some on clusters have not.
var errNoSystemLock = errors.New("the file system has no locks")

// Lock is held from Acquire to Release.
type Lock struct {
	// made is the folder, if Acquire has made it.
	made string
	// At most one of file and lease is set. A folder that cannot be written needs neither.
	file  *flock.Flock
	lease *Lease
}

// Acquire locks a folder or an s3:// prefix, and makes the folder if it is new. Only a Turn waits for another holder.
func Acquire(ctx context.Context, location string) (*Lock, error) {
	if _, err := storage.Absolute(location); err != nil {
		return nil, err
	}
	l := new(Lock)
	if _, err := os.Lstat(location); errors.Is(err, fs.ErrNotExist) && !storage.IsS3(location) {
		l.made = location
	}
	if err := l.take(ctx, location); err != nil {
		l.Release()
		return nil, err
	}
	return l, nil
}

func (l *Lock) take(ctx context.Context, location string) (err error) {
	if turn, found := turnOf(ctx); found {
		l.lease, err = turn.awaitLease(ctx, location)
		return err
	}
	err = errNoSystemLock
	if !storage.IsS3(location) {
		err = l.lockFolder(ctx, location)
	}
	if errors.Is(err, errNoSystemLock) {
		l.lease, err = TakeLease(ctx, location)
	}
	return err
}

func (l *Lock) lockFolder(ctx context.Context, dir string) (err error) {
	l.file, err = lockFileOf(dir)
	if err != nil || l.file == nil {
		return err
	}
	// A detached job takes a lease instead, and so does a machine that has no locks on this file system.
	return refuseLeased(ctx, dir)
}

// lockFileOf is lockFile, tried again if the last holder removes the file just then.
func lockFileOf(dir string) (file *flock.Flock, err error) {
	for range attempts {
		file, err = lockFile(dir)
		if !errors.Is(err, fs.ErrNotExist) {
			break
		}
	}
	return file, err
}

func busyError(location string) error {
	return fmt.Errorf("%s %w, which has locked it; wait until that ends, or choose another folder", location, ErrBusy)
}

// lockFile returns nil and no error for a folder that cannot be written, in which a command can only verify what is there.
func lockFile(dir string) (*flock.Flock, error) {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the output folder: %w", err)
	}
	// A lock on the folder itself would not reach other machines over NFS.
	path := filepath.Join(dir, storage.LockName)
	// NFS locks only a file that is open for writing.
	file := flock.New(path, flock.SetFlag(os.O_CREATE|os.O_RDWR), flock.SetPermissions(0o666))
	locked, err := file.TryLock()
	if errors.Is(err, fs.ErrPermission) || errors.Is(err, syscall.EROFS) {
		if _, err := os.Lstat(path); err != nil {
			return nil, nil
		}
		// The file is another user's, and may still be locked by one who can only read it.
		file = flock.New(path, flock.SetFlag(os.O_RDONLY))
		locked, err = file.TryLock()
	}
	switch {
	case errors.Is(err, errors.ErrUnsupported), errors.Is(err, syscall.ENOLCK):
		_ = os.Remove(path)
		return nil, errNoSystemLock
	case err != nil:
		return nil, fmt.Errorf("cannot lock the output folder %s: %w", dir, err)
	case !locked:
		return nil, busyError(dir)
	case !isUnderItsName(file):
		_ = file.Unlock()
		return nil, fmt.Errorf("cannot lock the output folder %s: %w", dir, fs.ErrNotExist)
	}
	return file, nil
}

// isUnderItsName is false if the last holder removed the file after this process had opened it.
func isUnderItsName(file *flock.Flock) bool {
	held, heldErr := file.Stat()
	named, namedErr := os.Stat(file.Path())
	return heldErr == nil && namedErr == nil && os.SameFile(held, named)
}

// Fence is what those who write for the holder must check. It is zero for the system's lock, which cannot be lost.
func (l *Lock) Fence() Fence {
	if l.lease == nil {
		return Fence{}
	}
	return l.lease.Fence
}

// Check returns an error if another command has taken the folder over.
func (l *Lock) Check(ctx context.Context) error {
	if l.lease == nil {
		return nil
	}
	return l.lease.Check(ctx, l.lease.store)
}

// Change is Fence.Change for this lock.
func (l *Lock) Change(ctx context.Context, change func() error) error {
	if l.lease == nil {
		return change()
	}
	return l.lease.change(ctx, change)
}

// Release ends the lock, and removes the folder if Acquire made it and it is still empty. Call it once.
func (l *Lock) Release() {
	if l.lease != nil {
		l.lease.Release()
	}
	unlockFile(l.file)
	if l.made != "" {
		_ = syscall.Rmdir(l.made)
	}
}

// unlockFile does nothing for nil.
func unlockFile(file *flock.Flock) {
	if file == nil {
		return
	}
	// The file goes while it is locked, so that nobody can lock it in between. Windows removes only a file that
	// no process has open, and there it is safe to do so afterwards.
	err := os.Remove(file.Path())
	_ = file.Unlock()
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		_ = os.Remove(file.Path())
	}
}
