package digest

import (
	"io"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/parquet"
	"github.com/pepfleet/pepfleet/internal/format/rows"
)

// newFile puts around the tasks' rows what makes them a file. It writes nothing
// before the first row or Close, so that a job that fails at once prints nothing.
func (s Spec) newFile(w io.Writer) (io.WriteCloser, error) {
	switch {
	case s.CountOnly:
		return &headed{w: w}, nil
	case s.Layout.Format == rows.Parquet:
		return parquet.NewWriter(w, s.Layout.Schema()), nil
	case s.RPG != nil:
		return s.newHeaded(w, s.RPG.Header())
	default:
		return s.newHeaded(w, s.Layout.Header())
	}
}

type headed struct {
	w      io.Writer
	header []byte
}

func (s Spec) newHeaded(w io.Writer, header []byte) (*headed, error) {
	compressor, err := output.NewCompressor(s.Compression)
	if err == nil {
		header, err = compressor.Append(nil, header)
	}
	return &headed{w, header}, err
}

func (h *headed) Write(p []byte) (int, error) {
	if err := h.Close(); err != nil {
		return 0, err
	}
	return h.w.Write(p)
}

// Close writes the header, unless that is done.
func (h *headed) Close() (err error) {
	if len(h.header) > 0 {
		_, err = h.w.Write(h.header)
		h.header = nil
	}
	return err
}
