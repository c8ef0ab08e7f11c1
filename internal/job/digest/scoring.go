package digest

import (
	"context"
	"slices"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/job"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/scoring"
)

// sifter takes the forms of a digest that has scorers, filters or an index, and writes those that are kept.
type sifter struct {
	index   *Index
	counter proteinCounter
	sieve   *scoring.Sieve[heldRow]
	// shared has the peptides that are not unique, as the folder spells them.
	shared  map[string]bool
	ilEqual bool
	folder  peptide.Folder
	// keepsForms says that a row must wait with its form, because that is not the same for all.
	keepsForms bool
	// change corrects the tally for the rows that are dropped.
	change peptide.Tally

	// tested is the row that the filters see, of the protein that is being digested.
	tested      column.Row
	digested    *origin
	peptidoform []byte

	// Rows are written when the kernels have moved on to other proteins, so the writer has masses of its own.
	// It is nil if the number of rows is enough.
	writer  formWriter
	masses  *peptide.Masses
	written *origin
	out     *output.Frames
	plain   column.Form
}

// origin is the protein and the enzymes that some rows come from.
type origin struct {
	record
	enzyme string
}

// heldRow is a row that waits for its scores. Where rows are only counted, it may stand for several forms.
type heldRow struct {
	*origin
	span     peptide.Span
	massless bool
	forms    int64
	// form is nil unless the sifter keepsForms.
	form *column.Form
}

// newSifter takes the masses that the kernels load each protein into.
func newSifter(tools job.Tools, spec Spec, digested *peptide.Masses) (s *sifter, err error) {
	s = &sifter{
		index:   spec.Index,
		counter: proteinCounter{index: spec.sharedIndex},
		masses:  peptide.MassesOf(spec.Chemistry, spec.MassType),
	}
	s.shared, s.ilEqual = spec.shared, spec.Unique.ILEqual
	if !spec.CountOnly {
		s.keepsForms = spec.Modified() || spec.writerNeeds()&column.NeedForm != 0
		if s.writer, err = spec.newWriter(s.masses); err != nil {
			return nil, err
		}
	}
	if s.tested, err = column.NewDigestRow(digested, spec.FilterNeeds(column.DigestTable), spec.PKa); err != nil {
		return nil, err
	}
	out := scoring.Output[heldRow]{Keep: s.write, Drop: s.drop}
	if spec.Index != nil {
		out.Extra, out.Compute, out.BatchResidues = column.NProteins, s.countProteins, indexResidues
	}
	s.sieve, err = scoring.NewSieve(tools.Plugins, spec.Settings, column.DigestTable, out)
	return s, err
}

// load sets the protein and the enzymes of the forms that follow.
func (s *sifter) load(r record, enzyme string) {
	s.digested = &origin{r, enzyme}
	s.tested.File = r.File
	s.tested.SetProtein(r.Header, r.Seq, enzyme)
}

// add takes a form of a peptide, or some number of its forms that no filter and no scorer can tell apart.
func (s *sifter) add(ctx context.Context, out *output.Frames, span peptide.Span, form *column.Form, forms int64) error {
	row := heldRow{origin: s.digested, span: span, forms: forms, massless: !s.tested.Masses.Known(span.Start, span.End)}
	s.tested.Span, s.tested.Form = span, form
	if s.shared[string(s.folder.Fold(row.sequence(), s.ilEqual))] || !s.sieve.Admits(&s.tested) {
		s.drop(row)
		return nil
	}
	if s.keepsForms {
		row.form = new(*form)
		row.form.Mods = slices.Clone(form.Mods)
	}
	if s.sieve.WantsForms() {
		s.peptidoform = s.tested.Masses.Residues.AppendProForma(s.peptidoform[:0], row.sequence(), form.Mods)
	}
	s.out = out
	return s.sieve.Add(ctx, row, scoring.Peptide{Chain: row.Seq, Span: span, Peptidoform: s.peptidoform})
}

func (r heldRow) sequence() []byte { return r.Seq[r.span.Start:r.span.End] }

// end writes the rows that wait, and returns what has changed in the tally.
func (s *sifter) end(ctx context.Context, out *output.Frames) (peptide.Tally, error) {
	s.out = out
	err := s.sieve.Flush(ctx)
	change := s.change
	s.change = peptide.Tally{}
	return change, err
}

func (s *sifter) drop(row heldRow) {
	s.change.Peptides -= row.forms
	s.change.Filtered += row.forms
	if row.massless {
		s.change.Massless -= row.forms
	}
}

func (s *sifter) write(row heldRow, scores []column.Score) error {
	if s.index != nil && s.index.Unique && !isUnique(scores[len(scores)-1].Number) {
		s.drop(row)
		return nil
	}
	if s.writer == nil {
		return nil
	}
	if row.origin != s.written {
		s.written = row.origin
		s.masses.Load(row.Seq)
		s.writer.SetFile(row.File)
		s.writer.Load(row.Header, row.Seq, row.enzyme)
	}
	form := row.form
	if form == nil {
		form = &s.plain
	}
	form.Scores = scores
	return s.writer.WriteForm(s.out, row.span, form)
}

// countProteins returns in how many proteins the index has the peptide of each row.
func (s *sifter) countProteins(ctx context.Context, batch []heldRow) ([]float64, error) {
	counts, foreign, err := s.counter.count(ctx, batch)
	s.change.Foreign += foreign
	return counts, err
}
