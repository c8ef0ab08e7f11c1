package digest

import (
	"encoding/binary"
	"runtime"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/plugin"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// Tasks depend on the input and the spec alone, never on the fleet: compressed
// output has a member for each frame, and must not vary with the workers.
const (
	// taskRows is the bytes of rows that a task should make: enough to hide the
	// cost of a task, and little enough for several to wait in memory.
	taskRows = 3 << 20
	// taskInput bounds a task that makes few rows.
	taskInput = 256 << 10
	// inputRoom has space for the protein that crosses that bound.
	inputRoom = taskInput + taskInput/8
	// rowsPerResend is how many times its own size in rows a protein must give
	// in each piece, since every piece carries and scans the whole protein.
	rowsPerResend = 16
)

// chunk is a task, with what the dispatcher must know of it.
type chunk struct {
	task  task
	label string
	// rowBytes is a guess at the size of its rows.
	rowBytes float64
}

// splitter gathers small proteins into one chunk, and spreads a large one over several.
type splitter struct {
	spec   Spec
	passes []recipe.Pass
	emit   func(chunk) error
	// A chunk of whole proteins is full at fullRows bytes of rows, or at fullInput bytes of packed records.
	fullRows  float64
	fullInput int
	// rowSize guesses the bytes in the row of a peptide.
	rowSize func(header []byte, length int) int

	// byFile says that the rows need their file, so that a chunk must end with it.
	byFile bool

	// open is the chunk that is being filled.
	open chunk
	// spare has the inputs of finished tasks, since fresh memory costs page faults.
	spare chan []byte
}

func newSplitter(spec Spec) (*splitter, error) {
	spareInputs := max(8, runtime.GOMAXPROCS(0))
	if spec.HasBlockingMods() && spec.rowNeeds()&column.NeedProbability != 0 {
		return nil, ErrBlockedProbability
	}
	passes, err := spec.Compile(plugin.Cutters(nil)) // These passes cut nothing, and only size the tasks.
	scale := spec.taskScale()
	// The bound on the input includes the task's scope, counted as four varints. Another count would move boundaries between tasks.
	scopeBytes := 2 + len(binary.AppendUvarint(binary.AppendUvarint(nil, uint64(len(passes))), peptide.MaxResidues))
	return &splitter{
		spec: spec, passes: passes, fullRows: float64(scale * taskRows), fullInput: scale*taskInput - scopeBytes,
		rowSize: spec.Layout.RowSizer(), spare: make(chan []byte, spareInputs), byFile: spec.rowNeeds()&column.NeedFile != 0,
	}, err
}

// recycle keeps the input of a finished task for newInput. It may be called from another goroutine.
func (s *splitter) recycle(input []byte) {
	if cap(input) == inputRoom {
		select {
		case s.spare <- input[:0]:
		default:
		}
	}
}

func (s *splitter) newInput() []byte {
	select {
	case input := <-s.spare:
		return input
	default:
		return make([]byte, 0, inputRoom)
	}
}

// add takes the next record, whose size is what allRowBytes gives for it.
func (s *splitter) add(r record, size float64) error {
	if s.fileOf(r) != s.open.task.File {
		if err := s.flush(); err != nil {
			return err
		}
	}
	if size > taskRows && s.spec.RPG == nil { // RPG numbers a protein's peptides, so it stays whole.
		if err := s.flush(); err != nil {
			return err
		}
		return s.spread(r)
	}
	open := &s.open
	if open.task.Data == nil {
		open.label = r.Label() + " or one soon after it"
		open.task = task{Payload: job.Payload{Data: s.newInput()}, Scope: wholeScope(s.passes), File: s.fileOf(r)}
	}
	open.task.Data = r.AppendTo(open.task.Data)
	open.rowBytes += size
	if open.rowBytes >= s.fullRows || len(open.task.Data) >= s.fullInput {
		return s.flush()
	}
	return nil
}

// fileOf returns what a task says of the file of a record.
func (s *splitter) fileOf(r record) string {
	if s.byFile {
		return r.File
	}
	return ""
}

// flush emits the open chunk, if it has any protein.
func (s *splitter) flush() error {
	full := s.open
	s.open = chunk{}
	if full.task.Data == nil {
		return nil
	}
	return s.emit(full)
}

// spread splits one protein by pass and by where peptides start.
func (s *splitter) spread(r record) error {
	n := len(r.Seq)
	for i, p := range s.passes {
		perStart := s.rowBytes(p, r) / float64(n)
		starts := int(max(1, min(float64(n), max(taskRows, rowsPerResend*float64(n))/perStart)))
		for from := 0; from < n; from += starts {
			to := min(from+starts, n)
			piece := task{Payload: job.Payload{Data: r.AppendTo(nil)}, Scope: scope{FirstPass: i, EndPass: i + 1, From: from, To: to}}
			piece.File = s.fileOf(r)
			if err := s.emit(chunk{task: piece, label: r.Label(), rowBytes: perStart * float64(to-from)}); err != nil {
				return err
			}
		}
	}
	return nil
}

// allRowBytes may be called from any goroutine.
func (s *splitter) allRowBytes(r record) (size float64) {
	for _, p := range s.passes {
		size += s.rowBytes(p, r)
	}
	return size
}

// rowBytes guesses a protein's output. A bad guess costs speed, not memory:
// the dispatcher pauses workers that are ahead.
func (s *splitter) rowBytes(p recipe.Pass, r record) float64 {
	if s.spec.CountOnly && !s.spec.filtered() {
		return 0
	}
	const typicalForms = 1.5
	peptides, length := p.Expect(len(r.Seq))
	if s.spec.HasVariableMods() {
		peptides *= typicalForms
	}
	peptides *= float64(max(1, len(s.spec.Channels)))
	return peptides * float64(s.rowSize(r.Header, length))
}

// resultSize is what a chunk's rows take up on their way to the output.
func (s *splitter) resultSize(c chunk) int {
	size := int(min(c.rowBytes, 1<<30))
	if s.spec.Compression != output.Plain || s.spec.Layout.Format == rows.Parquet {
		size /= 3 // Rows shrink to about a third.
	}
	return size
}
