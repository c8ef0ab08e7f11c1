package parallel

import (
	"errors"
	"runtime"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/KimMachineGun/automemlimit/memlimit"
)

// counting produces the numbers below n, and then ends with last.
func counting(n int, last error) func(func(int) error) error {
	return func(submit func(int) error) error {
		for i := range n {
			if err := submit(i); err != nil {
				return err
			}
		}
		return last
	}
}

func TestResultsComeInOrderThoughLaterPiecesEndFirst(t *testing.T) {
	const width = 8
	var ended [width + 1]chan struct{}
	for i := range ended {
		ended[i] = make(chan struct{})
	}
	close(ended[width])
	afterTheNext := func(i int) int {
		<-ended[i+1]
		close(ended[i])
		return i
	}
	var got []int
	broken := errors.New("broken")
	err := InOrder("test", width, counting(width, broken), afterTheNext, func(i int) error {
		got = append(got, i)
		return nil
	})
	if !errors.Is(err, broken) || !slices.Equal(got, []int{0, 1, 2, 3, 4, 5, 6, 7}) {
		t.Errorf("got %v, then %v", got, err)
	}
}

func TestNoMoreThanWidthPiecesAreUnderWay(t *testing.T) {
	for _, width := range []int{1, 2, 5} {
		var underWay atomic.Int32
		begin := func(int) int32 { return underWay.Add(1) }
		err := InOrder("test", width, counting(200, nil), begin, func(then int32) error {
			runtime.Gosched()
			if int(then) > width {
				t.Errorf("%d pieces were under way at a width of %d", then, width)
			}
			underWay.Add(-1)
			return nil
		})
		if err != nil {
			t.Error(err)
		}
	}
}

func TestAnErrorDoesNotWaitForABlockedProducer(t *testing.T) {
	unblock := make(chan struct{})
	var producing sync.WaitGroup
	producing.Add(1)
	produce := func(submit func(int) error) error {
		defer producing.Done()
		_ = submit(0)
		<-unblock
		if submit(1) == nil {
			t.Error("a piece was accepted after the end")
		}
		return nil
	}
	full := errors.New("full")
	if err := InOrder("test", 4, produce, func(i int) int { return i }, func(int) error { return full }); !errors.Is(err, full) {
		t.Error(err)
	}
	close(unblock)
	producing.Wait()
}

func TestTheLeastLimitCounts(t *testing.T) {
	none := func() (uint64, error) { return 0, memlimit.ErrNoLimit }
	for _, tc := range []struct {
		machine, cgroup memlimit.Provider
		want            int64
	}{
		{memlimit.Limit(900), memlimit.Limit(200), 200},
		{memlimit.Limit(900), memlimit.Limit(1 << 63), 900},
		{memlimit.Limit(900), none, 900},
		{none, none, unknownMemory},
	} {
		if got := leastLimit(tc.machine, tc.cgroup); got != tc.want {
			t.Errorf("got %d, want %d", got, tc.want)
		}
	}
}

func TestGoMemoryLimitNarrowsTheWidth(t *testing.T) {
	defer debug.SetMemoryLimit(debug.SetMemoryLimit(80 << 20))
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(64))
	for bytesEach, want := range map[int]int{1 << 10: 64, 1 << 20: 10, 1 << 30: 1} {
		if got := Width(bytesEach); got != want {
			t.Errorf("pieces of %d bytes have a width of %d, want %d", bytesEach, got, want)
		}
	}
}
