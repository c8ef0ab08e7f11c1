package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"slices"
	"strings"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/format/dialect"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/format/text"
)

const maxPeptideLine = 1 << 20

// givenPeptide is one as the user wrote it.
type givenPeptide struct {
	text string
	// mods is the cell in which a table lists its modifications apart, and metadata that of an mzTab file.
	mods     string
	metadata map[string]string
}

// eachPeptide visits the arguments in order, and for "-" the lines of standard input.
func eachPeptide(ctx context.Context, args []string, visit func(givenPeptide) error) (err error) {
	for i := 0; i < len(args) && err == nil; i++ {
		if args[i] == "-" {
			err = eachInputLine(ctx, visit)
		} else {
			err = visit(givenPeptide{text: args[i]})
		}
	}
	return err
}

// eachInputLine skips blank lines.
func eachInputLine(ctx context.Context, visit func(givenPeptide) error) error {
	input, release := files.Interruptible(ctx, os.Stdin)
	defer release()
	if files.StdinIsRedirected() {
		return eachListedPeptide(input, visit)
	}
	for lines := text.NewLines(input, maxPeptideLine); ; { // looking for a header would hold typed lines back
		line, err := lines.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if peptide := strings.TrimSpace(string(line)); err == nil && peptide != "" {
			err = visit(givenPeptide{text: peptide})
		}
		if err != nil {
			return fmt.Errorf("stdin:%d: %w", lines.Number, err)
		}
	}
}

// eachListedPeptide takes a peptide from each line, or from each row of a table.
func eachListedPeptide(input io.Reader, visit func(givenPeptide) error) error {
	// FragPipe leaves this one empty for a peptide without modifications, and Sage has its modified ones under "peptide".
	const sometimes = "Modified Peptide"
	modified := slices.DeleteFunc(append([]string{"peptidoform"}, dialect.Names(dialect.Modified)...), func(name string) bool { return name == sometimes || name == "peptide" })
	list, err := table.OpenList(input, "stdin", slices.Concat(modified, dialect.SequenceTitles()), append(dialect.Names(dialect.Modifications), sometimes)...)
	if errors.Is(err, table.ErrEmpty) {
		return nil
	} else if err != nil {
		return err
	}
	defer list.Close()
	for list.Next() {
		switch peptide := list.Item(); {
		case list.Err() != nil:
		case len(peptide) > maxPeptideLine:
			err = fmt.Errorf("the peptide is over %d MB long", maxPeptideLine>>20)
		case peptide == "":
			err = fmt.Errorf("the column %s is empty", list.Title)
		case slices.Contains(modified, list.Title):
			err = visit(givenPeptide{text: peptide})
		case list.NoteTitle == sometimes:
			err = visit(givenPeptide{text: cmp.Or(list.Note(), peptide)})
		default:
			err = visit(givenPeptide{peptide, list.Note(), list.Metadata})
		}
		if err != nil {
			return fmt.Errorf("stdin:%d: %w", list.Line(), err)
		}
	}
	return list.Err()
}
