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
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/format/text"
)

const maxPeptideBytes = 1 << 20

// fragPipeModified is a column of modified peptides that FragPipe leaves empty for a peptide without modifications.
const fragPipeModified = "Modified Peptide"

// Peptide is one peptide as the user wrote it.
type Peptide struct {
	Text string
	// Mods is the cell in which a table lists the modifications apart from the sequence.
	Mods string
	// Metadata is that of an mzTab file, which explains its modifications there.
	Metadata map[string]string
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
func Read(input io.Reader, name string, visit func(Peptide) error) error {
	// These columns always spell out all modifications. Sage's "peptide" does too, but in other tables that has bare sequences.
	modifiedTitles := slices.DeleteFunc(append([]string{"peptidoform"}, dialect.Names(dialect.Modified)...), func(title string) bool {
		return title == fragPipeModified || title == "peptide"
	})
	noteTitles := append(dialect.Names(dialect.Modifications), fragPipeModified)
	list, err := table.OpenList(input, name, slices.Concat(modifiedTitles, dialect.SequenceTitles()), noteTitles...)
	if errors.Is(err, table.ErrEmpty) {
		return nil
	} else if err != nil {
		return err
	}
	defer list.Close()
	for list.Next() {
		switch peptide := list.Item(); {
		case list.Err() != nil:
			return list.Err()
		case len(peptide) > maxPeptideBytes:
			err = fmt.Errorf("the peptide is over %d MB long", maxPeptideBytes>>20)
		case peptide == "":
			err = fmt.Errorf("the column %s is empty", list.Title)
		case slices.Contains(modifiedTitles, list.Title):
			err = visit(Peptide{Text: peptide})
		case list.NoteTitle == fragPipeModified:
			err = visit(Peptide{Text: cmp.Or(list.Note(), peptide)})
		default:
			err = visit(Peptide{Text: peptide, Mods: list.Note(), Metadata: list.Metadata})
		}
		if err != nil {
			return fmt.Errorf("%s:%d: %w", name, list.Line(), err)
		}
	}
	return list.Err()
}
