package dispatcher

import "github.com/pepfleet/pepfleet/internal/fleet"

// The window is the tasks that have been read and whose results are not yet written.
// It has room for every slot of the job's workers, as far as memory allows.
const (
	// leastPlannedBytes is the window of a job with few workers or small tasks. Workers in
	// other processes claim tasks ahead of their slots, to hide the network, and so get leastRemoteBytes.
	leastPlannedBytes = 18 << 20
	leastRemoteBytes  = 24 << 20
	// maxTaskBytes keeps one huge task from widening the window for all that follow.
	maxTaskBytes = 32 << 20
	// maxSlots bounds what one worker can say of itself.
	maxSlots = 4096
	// memoryShare is the part of the process's memory that the window may take. Garbage can double that.
	memoryShare = 4
)

// window works out how many bytes a job may hold.
type window struct {
	// memory is what the process may use.
	memory int64
	// largestTask is in bytes of input and expected result.
	largestTask int
	leastBytes  int64

	// busy has the workers that hold leases, by their IDs.
	busy map[string]busyWorker
	// slots is the sum of theirs, and mostSlots the highest that it has been. The window follows the latter,
	// since it would otherwise shrink between two tasks of a worker, and pause the others.
	slots, mostSlots int
}

type busyWorker struct{ slots, leases int }

func newWindow(memory int64) window {
	return window{memory: memory, leastBytes: leastPlannedBytes, busy: map[string]busyWorker{}}
}

// expect takes the size of a task whose result goes to the output.
func (w *window) expect(taskBytes int) {
	w.largestTask = max(w.largestTask, min(taskBytes, maxTaskBytes))
}

// beginLease counts a claim that has been granted.
func (w *window) beginLease(claim fleet.Claim) {
	if !claim.InProcess {
		w.leastBytes = leastRemoteBytes
	}
	worker := w.busy[claim.Worker]
	if worker.leases == 0 {
		worker.slots = min(max(1, claim.Slots), maxSlots)
		w.slots += worker.slots
		w.mostSlots = max(w.mostSlots, w.slots)
	}
	worker.leases++
	w.busy[claim.Worker] = worker
}

func (w *window) endLease(id string) {
	worker := w.busy[id]
	worker.leases--
	w.busy[id] = worker
	if worker.leases == 0 {
		w.slots -= worker.slots
		delete(w.busy, id)
	}
}

// maxPlannedBytes bounds the inputs of the waiting tasks plus the expected results of all open ones. It allows two tasks for
// each slot: one that runs, and one that waits for the slot or has ended before an earlier one.
func (w *window) maxPlannedBytes() int {
	wanted := max(w.leastBytes, 2*int64(w.mostSlots)*int64(w.largestTask))
	return int(min(wanted, w.memory/memoryShare))
}

// maxBufferedBytes bounds the results that wait for the output, in case the expected sizes were too low.
// It is above maxPlannedBytes, so that a slow output seldom pauses a task.
func (w *window) maxBufferedBytes() int {
	planned := w.maxPlannedBytes()
	return planned + planned/6
}
