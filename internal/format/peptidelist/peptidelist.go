// Package peptidelist reads the peptides that a user lists for a command: one on each line, or one in each row of a table.
package peptidelist

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/engine"
	"github.com/pepfleet/pepfleet/internal/format/forms"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/format/text"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
)

const maxPeptideBytes = 1 << 20

// Peptide is one peptide as the user wrote it.
type Peptide struct {
	Text string
	// Form is set for the row of a table, if the Reader has Forms. It must not be changed.
	Form *chem.Form
}

// Reader reads lists that may be tables. With the zero value, a row gives only the text of its peptide.
type Reader struct {
	// Forms has each row's peptide joined with its other columns, and checked against its mass.
	Forms *forms.Options
	// Tell gets what the user should know of such a table, after its last row.
	Tell func(forms.Outcome)
}

// ReadTyped visits the peptide on each line as soon as the line is complete, and skips blank lines.
// It does not look for a header, which would hold typed lines back. name stands for the input in errors.
func ReadTyped(input io.Reader, name string, visit func(Peptide) error) error {
	lines := text.NewLines(input, maxPeptideBytes)
	for {
		line, err := lines.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		peptide := strings.TrimSpace(string(line))
		if err == nil && peptide != "" {
			err = visit(Peptide{Text: peptide})
		}
		if err != nil {
			return fmt.Errorf("%s:%d: %w", name, lines.Number, err)
		}
	}
}

// Read visits the peptide on each line, or in each row of a table. name stands for the input in errors.
func (r Reader) Read(input io.Reader, name string, visit func(Peptide) error) error {
	titles := slices.Concat(dialect.Borrowed()[dialect.Modified], dialect.SequenceTitles(), dialect.Names(dialect.Modified))
	list, err := table.OpenList(input, name, titles)
	if errors.Is(err, table.ErrEmpty) {
		return nil
	} else if err != nil {
		return err
	}
	defer list.Close()
	if list.Title == "" {
		return eachRow(list, func() error { return visitWithinLimit(Peptide{Text: list.Item()}, visit) })
	}
	d := dialect.PeptideTable(list.Names())
	if !engine.CanRead(d, list.Names(), dialect.Sequence, dialect.Modified) {
		d.Columns[dialect.Modified] = []string{list.Title}
	}
	return r.readTable(list, engine.InList(list, d), visit)
}

func (r Reader) readTable(list *table.List, rows *engine.Rows, visit func(Peptide) error) error {
	var written *forms.AsWritten
	if r.Forms != nil {
		written = forms.NewAsWritten(rows, *r.Forms)
	}
	unidentified := 0
	err := eachRow(list, func() (err error) {
		p := Peptide{Text: string(text.ToUTF8(rows.Spelling()))}
		switch {
		case list.Err() != nil:
			return nil
		case rows.IsUnidentified():
			unidentified++
			return nil
		case p.Text == "":
			return fmt.Errorf("the column %s is empty", cmp.Or(rows.Title(dialect.Modified), rows.Title(dialect.Sequence)))
		case written != nil && len(p.Text) <= maxPeptideBytes:
			if p.Form, err = written.Read(); err != nil {
				return err
			}
		}
		return visitWithinLimit(p, visit)
	})
	if err != nil || written == nil {
		return err
	}
	outcome, err := written.Finish()
	if unidentified > 0 {
		outcome.Notes = append(outcome.Notes, fmt.Sprintf("%s: unidentified spectra left out: %d", list.File(), unidentified))
	}
	r.Tell(outcome)
	return err
}

// eachRow gives an error of read the row's place.
func eachRow(list *table.List, read func() error) error {
	for list.Next() {
		if err := read(); err != nil {
			return fmt.Errorf("%s:%d: %w", list.File(), list.Line(), err)
		}
	}
	return list.Err()
}

func visitWithinLimit(p Peptide, visit func(Peptide) error) error {
	if len(p.Text) > maxPeptideBytes {
		return fmt.Errorf("the peptide is over %d MB long", maxPeptideBytes>>20)
	}
	return visit(p)
}
