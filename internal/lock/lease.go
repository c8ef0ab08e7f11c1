package lock

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"strconv"
	"sync"
	"time"

	"github.com/pepfleet/pepfleet/internal/storage"
)

const (
	// leaseFolder has a record for each holder, named by its fencing number. The highest is the holder's.
	leaseFolder  = ".pepfleet-lease"
	leaseVersion = 1

	// leaseTime is how long a lease lasts without renewal, by the storage's clock.
	leaseTime = 30 * time.Second
	// renewInterval leaves room for several renewals to fail.
	renewInterval = 5 * time.Second
	// releaseTime bounds the removal of a lease. One that stays behind runs out.
	releaseTime = 5 * time.Second
)

// ErrLost is the error of a holder whose lease another command has taken over, and of those who write for it.
var ErrLost = errors.New("another command has taken over the output folder, since this one did not renew its lease in time")

// Fence identifies one holder of a lease. It travels with tasks, and workers Check it before a file gets its name.
type Fence struct {
	// Number is one above that of the holder from whom the lease was taken over.
	Number int64 `json:"number"`
	// Token tells apart holders of one Number, which begins at 1 again after a release.
	Token string `json:"token"`
}

// record is the stored form of a lease.
type record struct {
	Version int `json:"version"`
	Fence
	Holder process `json:"holder"`
	// Job and Attempt are those of the holder's Turn, if it has one.
	Job     string `json:"job,omitempty"`
	Attempt int    `json:"attempt,omitempty"`

	// renewed is when the storage last wrote the record.
	renewed time.Time
}

func (r record) name() string { return fmt.Sprintf("%s/%010d", leaseFolder, r.Number) }

// describeHolder names a detached job by its id, with which it can be cancelled.
func (r record) describeHolder() string {
	if r.Job == "" {
		return r.Holder.String()
	}
	return fmt.Sprintf("the detached job %.64q, in %s", r.Job, r.Holder)
}

func (r record) encode() []byte {
	data, _ := json.Marshal(r) // Strings and integers cannot fail.
	return data
}

// Lease is a lock on any storage. It runs out unless it is renewed, which a goroutine does until Release.
//
// It asks only that the storage can make a file if there is none of that name. Of two commands that find
// the same holder gone, or none, only one can make the record with the next number.
type Lease struct {
	Fence
	store    storage.Store
	location string
	// lasting has the values of the context in which the lease was taken, and never ends.
	lasting  context.Context
	stop     context.CancelFunc
	renewing sync.WaitGroup
}

// TakeLease takes the lease on a folder or an s3:// prefix, unless it has a live holder.
func TakeLease(ctx context.Context, location string) (*Lease, error) {
	store, err := storage.Make(ctx, location)
	if err != nil {
		return nil, err
	}
	own, err := claim(ctx, store, location)
	if err != nil {
		_ = store.Close()
		return nil, err
	}
	// A command that is interrupted holds the lease until it has cleaned up.
	lasting := context.WithoutCancel(ctx)
	renewal, stop := context.WithCancel(lasting)
	lease := &Lease{Fence: own.Fence, store: store, location: location, lasting: lasting, stop: stop}
	lease.renewing.Go(func() { lease.renew(renewal, own) })
	return lease, nil
}

func (l *Lease) change(ctx context.Context, change func() error) error {
	return l.Change(ctx, l.store, l.location, change)
}

// claim writes the record that follows the latest one.
func claim(ctx context.Context, store storage.Store, location string) (own record, err error) {
	latest, err := checkFree(ctx, store, location)
	if err != nil {
		return own, err
	}
	own = record{Version: leaseVersion, Fence: Fence{Number: latest.Number + 1, Token: rand.Text()}, Holder: thisProcess()}
	if turn, found := turnOf(ctx); found {
		own.Job = turn.Job
		own.Attempt = turn.Attempt
	}
	// The record is read back in any case. A request that was repeated may have met its own first attempt,
	// and a record with a higher number may have come since the latest was read.
	if err := store.WriteNew(ctx, own.name(), own.encode()); err != nil && !errors.Is(err, fs.ErrExist) {
		return own, err
	}
	err = own.Check(ctx, store)
	if errors.Is(err, ErrLost) {
		return own, fmt.Errorf("%s %w, which has just locked it; wait until that ends, or choose another folder", location, ErrBusy)
	}
	return own, err
}

// checkFree returns the latest record, or an error if its holder may be alive.
func checkFree(ctx context.Context, store storage.Store, location string) (record, error) {
	latest, err := readLatest(ctx, store)
	turn, _ := turnOf(ctx)
	if err != nil || latest.Number == 0 || latest.Holder.isKnownDead() || turn.follows(latest) {
		return latest, err
	}
	now, err := storageTime(ctx, store)
	if err != nil {
		return latest, err
	}
	left := leaseTime - now.Sub(latest.renewed)
	if left <= 0 {
		return latest, nil
	}
	return latest, fmt.Errorf("%s %w (%s), which has locked it; wait until that ends, or choose another folder. "+
		"If it was killed, its lease runs out in %.0f s", location, ErrBusy, latest.describeHolder(), left.Seconds())
}

// refuseLeased returns an error if a local folder has a live lease, and removes one that has run out.
func refuseLeased(ctx context.Context, dir string) error {
	if _, err := os.Stat(filepath.Join(dir, leaseFolder)); err != nil {
		return nil
	}
	lease, err := TakeLease(ctx, dir)
	if err == nil {
		lease.Release()
	}
	return err
}

// readLatest returns the record with the highest number, which is 0 if there is none.
func readLatest(ctx context.Context, store storage.Store) (latest record, err error) {
	files, err := store.List(ctx, leaseFolder)
	if err != nil {
		return latest, err
	}
	for _, file := range files {
		if number, err := strconv.ParseInt(file.Name, 10, 64); err == nil && number > latest.Number {
			latest.Number = number
		}
	}
	if latest.Number == 0 {
		return latest, nil
	}
	read, err := readRecord(ctx, store, latest.name())
	if errors.Is(err, fs.ErrNotExist) {
		// The lease was released just now.
		return record{}, nil
	}
	read.Number = latest.Number
	return read, err
}

// readRecord takes a record that it cannot decode for that of an unknown holder, which runs out like any other.
func readRecord(ctx context.Context, store storage.Store, name string) (r record, err error) {
	const most = 64 << 10
	// S3 refuses to give a record that was renewed after it was opened, so it is opened again.
	for range attempts {
		var file storage.File
		if file, err = store.Open(ctx, name); err != nil {
			return r, err
		}
		var data []byte
		stream := storage.Stream(file)
		data, err = io.ReadAll(io.LimitReader(stream, most))
		_ = stream.Close()
		if err == nil {
			if json.Unmarshal(data, &r) != nil || r.Version != leaseVersion {
				r = record{}
			}
			r.renewed = file.Info().Modified
			break
		}
	}
	return r, err
}

// storageTime reads the storage's clock from a new file, since that of this machine may be off by any amount.
func storageTime(ctx context.Context, store storage.Store) (time.Time, error) {
	name := leaseFolder + "/clock-" + rand.Text()
	if err := store.WriteNew(ctx, name, []byte{'\n'}); err != nil && !errors.Is(err, fs.ErrExist) {
		return time.Time{}, err
	}
	defer func() { _ = store.RemoveAll(ctx, name) }()
	file, err := store.Open(ctx, name)
	if err != nil {
		return time.Time{}, err
	}
	defer file.Close()
	return file.Info().Modified, nil
}

// Check returns ErrLost unless the fence is that of the lease's present holder. The zero Fence always passes.
// A holder that was silent for long keeps its lease as long as nobody else has asked for it.
func (f Fence) Check(ctx context.Context, store storage.Store) error {
	if f == (Fence{}) {
		return nil
	}
	latest, err := readLatest(ctx, store)
	if err == nil && latest.Fence != f {
		return ErrLost
	}
	return err
}

// renew writes the record again and again, until ctx ends or the lease is lost.
func (l *Lease) renew(ctx context.Context, own record) {
	ticker := time.NewTicker(renewInterval)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		err := l.change(ctx, func() error { return storage.WriteScratch(ctx, l.store, own.name(), own.encode()) })
		// After any other error, the next renewal may succeed.
		if errors.Is(err, ErrLost) {
			return
		}
	}
}

// Release removes the lease, unless it was lost. Call it once.
func (l *Lease) Release() {
	l.stop()
	l.renewing.Wait()
	ctx, cancel := context.WithTimeout(l.lasting, releaseTime)
	defer cancel()
	_ = l.change(ctx, func() error { return l.store.RemoveAll(ctx, leaseFolder) })
	_ = l.store.Close()
}
