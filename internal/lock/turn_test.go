package lock

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

// turn returns the context of a turn that is confirmed, and that gives up as soon as it would have to wait.
func turn(t *testing.T, job string, attempt int) context.Context {
	ctx, stop := context.WithCancelCause(t.Context())
	t.Cleanup(func() { stop(nil) })
	return WithTurn(ctx, Turn{
		Job: job, Attempt: attempt,
		Confirm: func(context.Context) error { return nil },
		Waiting: func(reason string) {
			if reason != "" {
				stop(ErrBusy)
			}
		},
	})
}

func TestATurnAndACommandExcludeEachOther(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "out")
	command := must(Acquire(t.Context(), dir))
	if _, err := Acquire(turn(t, "A", 1), dir); !errors.Is(err, ErrBusy) {
		t.Errorf("a turn in a command's folder: %v", err)
	}
	command.Release()

	held := must(Acquire(turn(t, "A", 1), dir))
	if _, err := Acquire(t.Context(), dir); !errors.Is(err, ErrBusy) || !strings.Contains(err.Error(), `the detached job "A"`) {
		t.Errorf("a command in a turn's folder: %v", err)
	}
	held.Release()
	if _, err := os.Stat(dir); err == nil {
		t.Error("the folder is left behind")
	}
}

func TestOnlyALaterTurnOfTheSameJobTakesOver(t *testing.T) {
	dir := t.TempDir()
	frozen := turn(t, "A", 2)
	first := must(Acquire(frozen, dir))
	for name, ctx := range map[string]context.Context{"another job": turn(t, "B", 3), "an earlier turn": turn(t, "A", 1)} {
		if _, err := Acquire(ctx, dir); !errors.Is(err, ErrBusy) {
			t.Errorf("%s: %v", name, err)
		}
	}
	second := must(Acquire(turn(t, "A", 3), dir))
	defer second.Release()
	err := first.Change(frozen, func() error { return errors.New("the thawed turn wrote") })
	if !errors.Is(err, ErrLost) {
		t.Error(err)
	}
	first.Release()
	if err := second.Check(t.Context()); err != nil {
		t.Errorf("after the thawed turn has left: %v", err)
	}
}

func TestNoTakeoverFallsWithinAChange(t *testing.T) {
	dir := t.TempDir()
	ctx := turn(t, "A", 1)
	first := must(Acquire(ctx, dir))
	defer first.Release()
	err := first.Change(ctx, func() error {
		_, err := Acquire(turn(t, "A", 2), dir)
		return err
	})
	if !errors.Is(err, ErrBusy) {
		t.Errorf("the next turn got: %v", err)
	}
}

func TestATurnThatIsOverGetsNoFreeFolder(t *testing.T) {
	dir := t.TempDir()
	over := errors.New("over")
	late := Turn{Job: "A", Attempt: 1, Confirm: func(context.Context) error { return over }, Waiting: func(string) {}}
	if _, err := Acquire(WithTurn(t.Context(), late), dir); !errors.Is(err, over) {
		t.Errorf("got %v", err)
	}
	if left := must(os.ReadDir(dir)); len(left) > 0 {
		t.Errorf("it left %v", left)
	}
}
