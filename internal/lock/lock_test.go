package lock

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/pepfleet/pepfleet/internal/storage"
	"github.com/pepfleet/pepfleet/internal/storage/s3test"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestALockHasOneHolderAndLeavesNothing(t *testing.T) {
	top := t.TempDir()
	dir := filepath.Join(top, "out")
	held := must(Acquire(t.Context(), dir))
	if _, err := Acquire(t.Context(), dir); !errors.Is(err, ErrBusy) {
		t.Errorf("a second holder got %v", err)
	}
	held.Release()
	if left := must(os.ReadDir(top)); len(left) > 0 {
		t.Errorf("%v is left", left)
	}
}

// Each release removes the file and the folder, which others are opening at that moment.
func TestALockThatChangesHandsNeverHasTwoHolders(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	var holders, turns atomic.Int32
	var rivals sync.WaitGroup
	for range 4 {
		rivals.Go(func() {
			for range 500 {
				held, err := Acquire(t.Context(), dir)
				if err != nil {
					continue
				}
				turns.Add(1)
				if holders.Add(1) > 1 {
					t.Error("the lock has two holders")
				}
				time.Sleep(20 * time.Microsecond)
				holders.Add(-1)
				held.Release()
			}
		})
	}
	rivals.Wait()
	if turns.Load() == 0 {
		t.Error("nobody got the lock")
	}
}

func TestTheSystemsLockRespectsALease(t *testing.T) {
	dir := t.TempDir()
	lease := must(TakeLease(t.Context(), dir))
	defer lease.Release()
	if _, err := Acquire(t.Context(), dir); !errors.Is(err, ErrBusy) {
		t.Errorf("got %v", err)
	}
}

func TestALeaseInAFolder(t *testing.T) {
	dir := t.TempDir()
	leaseSuite(t, dir, dir)
}

func TestALeaseOnS3(t *testing.T) {
	server := s3test.Start(t)
	for _, setting := range server.Env {
		name, value, _ := strings.Cut(setting, "=")
		t.Setenv(name, value)
	}
	t.Setenv("AWS_CONFIG_FILE", filepath.Join(t.TempDir(), "absent"))
	leaseSuite(t, s3test.Bucket+"/out", filepath.Join(server.Dir, "out"))
}

// leaseSuite takes a location, and the local folder that is behind it.
func leaseSuite(t *testing.T, location, dir string) {
	ctx := t.Context()
	store := must(storage.Make(ctx, location))
	defer store.Close()
	leave := func(r record) { must(0, storage.WriteScratch(ctx, store, r.name(), r.encode())) }
	age := func(r record, by time.Duration) {
		must(0, os.Chtimes(filepath.Join(dir, r.name()), time.Time{}, time.Now().Add(-by)))
	}

	t.Run("a file is made only once", func(t *testing.T) {
		must(0, store.WriteNew(ctx, "once", []byte("first")))
		if err := store.WriteNew(ctx, "once", []byte("second")); !errors.Is(err, os.ErrExist) {
			t.Errorf("got %v", err)
		}
		must(0, store.RemoveAll(ctx, "once"))
	})

	t.Run("a live holder is named, and leaves nothing", func(t *testing.T) {
		lease := must(TakeLease(ctx, location))
		_, err := TakeLease(ctx, location)
		if !errors.Is(err, ErrBusy) || !strings.Contains(err.Error(), fmt.Sprint("process ", os.Getpid())) {
			t.Errorf("got %v", err)
		}
		lease.Release()
		if left := must(store.List(ctx, leaseFolder)); len(left) > 0 {
			t.Errorf("%v is left", left)
		}
	})

	t.Run("a silent holder is fenced off", func(t *testing.T) {
		silent := must(TakeLease(ctx, location))
		silent.stop()
		age(record{Fence: silent.Fence}, 2*leaseTime)
		must(0, silent.Check(ctx, store))
		next := must(TakeLease(ctx, location))
		if err := silent.Check(ctx, store); !errors.Is(err, ErrLost) || next.Number != silent.Number+1 {
			t.Errorf("holder %d got %v after holder %d came", silent.Number, err, next.Number)
		}
		silent.Release()
		must(0, next.Check(ctx, store))
		next.Release()
		third := must(TakeLease(ctx, location))
		defer third.Release()
		if err := silent.Check(ctx, store); !errors.Is(err, ErrLost) {
			t.Errorf("the number was used again, and its first holder got %v", err)
		}
	})

	t.Run("only a dead process of this machine is not waited for", func(t *testing.T) {
		ended := exec.Command(os.Args[0], "-test.run", "^$")
		must(0, ended.Run())
		dead := record{Version: leaseVersion, Fence: Fence{Number: 7, Token: "dead"}, Holder: thisProcess()}
		dead.Holder.PID = ended.Process.Pid
		elsewhere := dead
		elsewhere.Holder.Namespace = "another"
		leave(elsewhere)
		if _, err := TakeLease(ctx, location); !errors.Is(err, ErrBusy) {
			t.Errorf("got %v", err)
		}
		leave(dead)
		lease := must(TakeLease(ctx, location))
		defer lease.Release()
		if lease.Number != 8 {
			t.Errorf("the number is %d", lease.Number)
		}
	})
}

func TestAStoredLeaseIsRead(t *testing.T) {
	store := must(storage.Roots{"testdata"}.Open(t.Context(), "testdata/version1"))
	defer store.Close()
	got := must(readLatest(t.Context(), store))
	if got.Fence != (Fence{Number: 2, Token: "SIMULATED"}) || got.Holder != (process{Host: "node1", Namespace: "pid:[1]", PID: 7}) {
		t.Errorf("%+v", got)
	}
}
