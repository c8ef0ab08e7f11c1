package digest

import (
	"io"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/format/parquet"
	"github.com/pepfleet/pepfleet/internal/format/rows"
	"github.com/pepfleet/pepfleet/internal/parallel"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

// newFile puts around the tasks' rows what makes them a file. It writes nothing
// before the first row or Close, so that a job that fails at once prints nothing.
func (s Spec) newFile(w io.Writer) (io.WriteCloser, error) {
	switch {
	case s.CountOnly, s.Records != nil:
		return &textFile{w: w}, nil
	case s.Layout.Format == rows.Parquet:
		return parquet.NewWriter(w, s.Layout.Schema()), nil
	case s.RPG != nil:
		return newTextFile(w, s.RPG.Header(), s.Compression)
	default:
		return newTextFile(w, s.Layout.Header(), s.Compression)
	}
}

// newCompressor returns the one that suits the rows. Where a peptide has many forms, their rows are nearly the same, and the library
// makes them smaller in the same time. Methionine is too rare to give many, and so are the termini.
func (s Spec) newCompressor() (*output.Compressor, error) {
	givesManyForms := func(r chem.Rule) bool { return r.Variable && r.Site.Place == chem.OnResidue && r.Site.Residues != "M" }
	if slices.ContainsFunc(s.Scheme.Rules, givesManyForms) {
		return output.NewCompressor(s.Compression)
	}
	return output.NewRowCompressor(s.Compression)
}

// textFile writes a header before the first row, or when it is closed.
type textFile struct {
	w      io.Writer
	header []byte
}

// newTextFile compresses only the header, since the workers compress the rows.
func newTextFile(w io.Writer, header []byte, compression output.Compression) (*textFile, error) {
	compressor, err := output.NewCompressor(compression)
	if err != nil {
		return nil, err
	}
	header, err = compressor.Append(nil, header)
	return &textFile{w, header}, err
}

func (f *textFile) Write(p []byte) (int, error) {
	if err := f.Close(); err != nil {
		return 0, err
	}
	return f.w.Write(p)
}

// Place implements parallel.Placer.
func (f *textFile) Place(p []byte) (finish func() error, err error) {
	if err := f.Close(); err != nil {
		return nil, err
	}
	return parallel.Place(f.w, p)
}

// Close writes the header, unless that is done. It leaves the underlying writer open.
func (f *textFile) Close() (err error) {
	if len(f.header) > 0 {
		_, err = f.w.Write(f.header)
		f.header = nil
	}
	return err
}
