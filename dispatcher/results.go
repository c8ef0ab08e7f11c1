package dispatcher

import (
	"errors"
	"io"
	"runtime"
	"sync"

	"github.com/pepfleet/pepfleet/internal/fleet"
	"github.com/pepfleet/pepfleet/internal/parallel"
)

// resultWriter takes a job's results to its output. Its goroutines take turns at finding the next frame its place.
// If the output is a parallel.Placer, each then writes its frame while the next has its turn.
type resultWriter struct {
	tasks  *scheduler
	output io.Writer
	local  *Local

	turn sync.Mutex
	// ended is why there are no more turns.
	ended error
}

// writeResults writes the frames of each task in order, then calls its Done or Failed.
// It ends the job at the first error, or with errFinished once all is written.
func writeResults(tasks *scheduler, output io.Writer, local *Local) {
	w := &resultWriter{tasks: tasks, output: output, local: local}
	writers := 1
	if _, ok := output.(parallel.Placer); ok {
		writers = parallel.Writers(runtime.GOMAXPROCS(0))
	}
	var writing sync.WaitGroup
	for range writers {
		writing.Go(func() {
			if err := w.run(); !errors.Is(err, errFinished) {
				tasks.fail(err)
			}
		})
	}
	writing.Wait()
	tasks.fail(errFinished)
}

func (w *resultWriter) run() error {
	for {
		frame, finish, err := w.takeTurn()
		if err != nil {
			return err
		}
		parallel.Do(parallel.WritingStage, func() {
			err = finish()
			w.wrote(frame)
		})
		if err != nil {
			return err
		}
	}
}

// takeTurn goes through the results until a frame has a place but is still to be written.
func (w *resultWriter) takeTurn() (frame []byte, finish func() error, err error) {
	w.turn.Lock()
	defer w.turn.Unlock()
	for w.ended == nil && finish == nil {
		frame, finish, w.ended = w.placeNext()
	}
	return frame, finish, w.ended
}

// placeNext places the next frame, or ends the next task.
func (w *resultWriter) placeNext() (frame []byte, finish func() error, err error) {
	frame, task, err := w.tasks.nextResult()
	switch {
	case err != nil:
	case task == nil:
		finish, err = parallel.Place(w.output, frame)
		if finish == nil {
			w.wrote(frame)
		}
	case task.failure != nil:
		err = task.Failed(task.failure)
	case task.Done != nil:
		err = task.Done(task.receipt)
	}
	return frame, finish, err
}

func (w *resultWriter) wrote(frame []byte) {
	w.tasks.events.wrote(len(frame))
	fleet.Recycle(w.local, frame)
}
