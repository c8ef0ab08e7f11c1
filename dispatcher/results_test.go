package dispatcher

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"sync"
	"testing"

	"github.com/pepfleet/pepfleet/internal/fleet"
)

// meetingOutput finishes no frame until all its frames are being written at once.
type meetingOutput struct {
	io.Writer
	bytes   []byte
	placed  int
	meeting sync.WaitGroup
	// failure is what the write of the first frame ends with.
	failure error
}

func (o *meetingOutput) Place(p []byte) (func() error, error) {
	offset := o.placed
	o.placed += len(p)
	return func() error {
		o.meeting.Done()
		o.meeting.Wait()
		copy(o.bytes[offset:], p)
		if offset == 0 {
			return o.failure
		}
		return nil
	}, nil
}

func TestFramesAreWrittenAtTheSameTimeAndTheJobWaitsForAll(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(16))
	full := errors.New("the disk is full")
	for failure, want := range map[error]error{nil: errFinished, full: full} {
		frames := []string{"one ", "two ", "three"}
		s := newTestScheduler(t, len(frames))
		for i, frame := range frames {
			lease := fmt.Sprint(i)
			s.claim(lease)
			s.expect(fleet.Continue, frameAt(lease, 0, frame))
			s.expect(fleet.Stop, fleet.Report{Lease: lease, State: fleet.Done, Offset: int64(len(frame))})
		}
		output := &meetingOutput{bytes: make([]byte, len("one two three")), failure: failure}
		output.meeting.Add(len(frames))
		writeResults(s.scheduler, output, new(Local))
		if got := context.Cause(s.ctx); !errors.Is(got, want) || string(output.bytes) != "one two three" {
			t.Errorf("wrote %q and ended with %v, want %v", output.bytes, got, want)
		}
	}
}
