package parallel

import (
	"errors"
	"sync"
)

// errAbandoned stops a producer whose pieces are no longer wanted.
var errAbandoned = errors.New("the results are no longer wanted")

// InOrder works on up to width pieces at once, and gives take the results in the order of the pieces.
//
// produce runs on a goroutine of its own. It passes each piece to submit, which blocks while width pieces have not been taken,
// and it must return any error that submit gives. take runs on the caller's goroutine. The first error in the order of
// the pieces is returned. No call of work outlasts InOrder, but after an error of take, produce may: a read from a pipe
// cannot be interrupted.
func InOrder[Piece, Result any](
	stage string, width int, produce func(submit func(Piece) error) error, work func(Piece) Result, take func(Result) error,
) error {
	// Each piece has a channel for its result. The caller holds one more of them than the queue does.
	queue := make(chan chan Result, max(1, width)-1)
	workers := newGroup()
	defer workers.stop()

	var produceErr error
	go func() {
		defer close(queue)
		produceErr = produce(func(piece Piece) error {
			result := make(chan Result, 1)
			select {
			case queue <- result:
			case <-workers.stopped:
				return errAbandoned
			}
			return workers.start(func() { Do(stage, func() { result <- work(piece) }) })
		})
	}()
	for result := range queue {
		if err := take(<-result); err != nil {
			return err
		}
	}
	return produceErr
}

// group is goroutines that another goroutine may still be starting while their owner stops them.
type group struct {
	mu      sync.Mutex
	stopped chan struct{}
	running sync.WaitGroup
}

func newGroup() *group { return &group{stopped: make(chan struct{})} }

func (g *group) start(work func()) error {
	g.mu.Lock()
	defer g.mu.Unlock()
	select {
	case <-g.stopped:
		return errAbandoned
	default:
		g.running.Go(work)
		return nil
	}
}

// stop lets no more goroutines start, and waits for those that have.
func (g *group) stop() {
	g.mu.Lock()
	close(g.stopped)
	g.mu.Unlock()
	g.running.Wait()
}
