package digest

import (
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/rows"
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
	inputRoom = taskInput + taskInput/8
	// rowsPerResend is how many times its own size in rows a protein must give
	// in each piece, since every piece carries and scans the whole protein.
	rowsPerResend = 16
)

// chunk is a task before it is handed to the dispatcher.
type chunk struct {
	label    string
	input    []byte
	rowBytes float64
}

// splitter gathers small proteins into one chunk, and spreads a large one over several.
type splitter struct {
	spec   Spec
	passes []recipe.Pass
	emit   func(chunk) error
	// scale multiplies taskRows and taskInput for tasks of whole proteins.
	scale int
	// rowSize guesses the bytes in the row of a peptide.
	rowSize func(header []byte, length int) int

	open chunk
	// spare has the inputs of finished tasks. Fresh memory costs page faults.
	spare chan []byte
}

func newSplitter(spec Spec) (*splitter, error) {
	const spareInputs = 8
	passes, err := spec.Compile(plugin.Cutters(nil)) // only to size the tasks
	s := &splitter{spec: spec, passes: passes, scale: 1, rowSize: spec.Layout.RowSizer(), spare: make(chan []byte, spareInputs)}
	if spec.Index != nil {
		s.scale = indexTasks
	}
	return s, err
}

// recycle may be called from another goroutine.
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

func (s *splitter) add(r record) error {
	size := s.allRowBytes(r)
	if size > taskRows && s.spec.RPG == nil { // RPG numbers a protein's peptides, so it stays whole
		if err := s.flush(); err != nil {
			return err
		}
		return s.spread(r)
	}
	if s.open.input == nil {
		s.open.label = r.Label() + " or one soon after it"
		s.open.input = wholeScope(len(s.passes)).appendTo(s.newInput())
	}
	s.open.input = r.AppendTo(s.open.input)
	if s.open.rowBytes += size; s.open.rowBytes >= float64(s.scale*taskRows) || len(s.open.input) >= s.scale*taskInput {
		return s.flush()
	}
	return nil
}

func (s *splitter) flush() error {
	full := s.open
	if s.open = (chunk{}); full.input == nil {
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
			input := r.AppendTo(scope{i, i + 1, from, to}.appendTo(nil))
			if err := s.emit(chunk{r.Label(), input, perStart * float64(to-from)}); err != nil {
				return err
			}
		}
	}
	return nil
}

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
	return peptides * float64(s.rowSize(r.Header, length))
}

// resultSize is what a chunk's rows take up on their way to the output.
func (s *splitter) resultSize(c chunk) int {
	size := int(min(c.rowBytes, 1<<30))
	if s.spec.Compression != output.Plain || s.spec.Layout.Format == rows.Parquet {
		size /= 3
	}
	return size
}
