package plugincall

import (
	"errors"
	"hash/crc32"
	"iter"
	"slices"
	"sync"

	"github.com/pepfleet/pepfleet/dispatcher"
)

var (
	errReplaced = errors.New("a later attempt has taken the job over")
	errDiffers  = errors.New("two runs of one task gave different results; does a plugin answer differently from call to call?")
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

// remainder is what is left of a job, so that a second attempt can go on where the first has stopped.
// A dispatcher that has returned may still be reading a task or writing a result, so each attempt knows its number.
type remainder struct {
	job dispatcher.Job

	// reading is held while the job's own iterator runs, which may take any time.
	reading sync.Mutex
	next    func() (dispatcher.Task, error, bool)
	stop    func()

	// listing guards the tasks that have been read and have not ended, the number that have, and the error that ended the reading.
	listing sync.Mutex
	open    []dispatcher.Task
	ended   int
	readErr error

	// writing is held while the job's output or a task's Done or Failed runs, and guards all that follows.
	writing  sync.Mutex
	attempts int
	// failure is the first error of those.
	failure error
	// written is the part of the first open task's result that is in the output. The present attempt has got as far as repeated.
	written, repeated extent
}

// extent is the start of a result.
type extent struct {
	size int
	crc  uint32
}

func (e *extent) add(data []byte) {
	e.size += len(data)
	e.crc = crc32.Update(e.crc, castagnoli, data)
}

func newRemainder(work dispatcher.Job) *remainder {
	r := &remainder{job: work}
	r.next, r.stop = iter.Pull2(work.Tasks)
	return r
}

// close ends the job's iterator. It does not wait for that, since a read of standard input cannot be interrupted.
func (r *remainder) close() {
	go func() {
		r.reading.Lock()
		defer r.reading.Unlock()
		r.stop()
	}()
}

// attempt returns a job with the tasks that have not ended. Earlier attempts can change nothing from here on.
func (r *remainder) attempt() dispatcher.Job {
	r.writing.Lock()
	defer r.writing.Unlock()
	r.attempts++
	r.repeated = extent{}
	a := attempt{r, r.attempts}
	first := r.ended
	work := r.job
	work.Tasks = func(yield func(dispatcher.Task, error) bool) {
		for i := first; ; i++ {
			task, exists, err := r.task(i)
			if !exists && err == nil {
				return
			}
			if !yield(a.follow(task), err) || err != nil {
				return
			}
		}
	}
	if work.Output != nil {
		work.Output = a
	}
	return work
}

// task returns the job's i-th task, which it reads if no attempt has.
func (r *remainder) task(i int) (task dispatcher.Task, exists bool, err error) {
	if task, exists, err := r.listed(i); exists || err != nil {
		return task, exists, err
	}
	r.reading.Lock()
	defer r.reading.Unlock()
	// An earlier attempt may have read it in the meantime.
	if task, exists, err := r.listed(i); exists || err != nil {
		return task, exists, err
	}
	task, err, exists = r.next()
	r.listing.Lock()
	defer r.listing.Unlock()
	r.readErr = err
	if exists && err == nil {
		r.open = append(r.open, task)
	}
	return task, exists, err
}

func (r *remainder) listed(i int) (task dispatcher.Task, exists bool, err error) {
	r.listing.Lock()
	defer r.listing.Unlock()
	switch at := i - r.ended; {
	case at < 0:
		return task, false, errReplaced
	case at < len(r.open):
		return r.open[at], true, nil
	default:
		return task, false, r.readErr
	}
}

// attempt is one run of a remainder by a dispatcher.
type attempt struct {
	*remainder
	number int
}

// follow returns a task that tells the remainder when it has ended.
func (a attempt) follow(task dispatcher.Task) dispatcher.Task {
	done, failed := task.Done, task.Failed
	task.Done = func(receipt []byte) error {
		return a.endTask(func() error {
			switch {
			case a.repeated != a.written:
				return errDiffers
			case done == nil:
				return nil
			default:
				return done(receipt)
			}
		})
	}
	if failed != nil {
		task.Failed = func(err error) error { return a.endTask(func() error { return failed(err) }) }
	}
	return task
}

// endTask takes the first open task off the remainder, once tell has told the job of its end.
func (a attempt) endTask(tell func() error) error {
	a.writing.Lock()
	defer a.writing.Unlock()
	if err := a.check(); err != nil {
		return err
	}
	if err := tell(); err != nil {
		return a.fail(err)
	}
	a.written, a.repeated = extent{}, extent{}
	a.listing.Lock()
	defer a.listing.Unlock()
	a.open = slices.Delete(a.open, 0, 1)
	a.ended++
	return nil
}

// Write passes on the part of a result that no earlier attempt has written, and checks that the part before it is the same.
func (a attempt) Write(frame []byte) (int, error) {
	a.writing.Lock()
	defer a.writing.Unlock()
	if err := a.check(); err != nil {
		return 0, err
	}
	known := min(len(frame), a.written.size-a.repeated.size)
	a.repeated.add(frame[:known])
	if a.repeated.size == a.written.size && a.repeated != a.written {
		return 0, errDiffers
	}
	if known == len(frame) {
		return len(frame), nil
	}
	if _, err := a.job.Output.Write(frame[known:]); err != nil {
		return 0, a.fail(err)
	}
	a.written.add(frame[known:])
	a.repeated = a.written
	return len(frame), nil
}

// check returns an error unless the attempt may go on.
func (a attempt) check() error {
	if a.number != a.attempts {
		return errReplaced
	}
	return a.failure
}

// fail makes an error of the job's own code end any later attempt too, since this attempt may have ended before it hears of it.
func (a attempt) fail(err error) error {
	a.failure = err
	return err
}
