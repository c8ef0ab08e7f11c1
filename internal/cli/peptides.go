package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/format/text"
)

const maxPeptideLine = 1 << 20

// eachPeptide visits the arguments in order, and for "-" the lines of standard input.
func eachPeptide(ctx context.Context, args []string, visit func(string) error) (err error) {
	for i := 0; i < len(args) && err == nil; i++ {
		if args[i] == "-" {
			err = eachInputLine(ctx, visit)
		} else {
			err = visit(args[i])
		}
	}
	return err
}

// eachInputLine skips blank lines.
func eachInputLine(ctx context.Context, visit func(string) error) error {
	input, release := interruptible(ctx, os.Stdin)
	defer release()
	if stdinIsRedirected() {
		return eachListedPeptide(input, visit)
	}
	for lines := text.NewLines(input, maxPeptideLine); ; { // looking for a header would hold typed lines back
		line, err := lines.Next()
		if errors.Is(err, io.EOF) {
			return nil
		}
		if peptide := strings.TrimSpace(string(line)); err == nil && peptide != "" {
			err = visit(peptide)
		}
		if err != nil {
			return fmt.Errorf("stdin, line %d: %w", lines.Number, err)
		}
	}
}

// peptideTitles head a column of peptides, those with modifications first.
var peptideTitles = []string{"peptidoform", "modified sequence", "EG.ModifiedSequence", "sequence", "peptide", "sequences", "peptides"}

// eachListedPeptide takes a peptide from each line, or from each row of a table.
func eachListedPeptide(input io.Reader, visit func(string) error) error {
	list, err := table.OpenList(input, "stdin", peptideTitles)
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
		default:
			err = visit(peptide)
		}
		if err != nil {
			return fmt.Errorf("stdin, line %d: %w", list.Line(), err)
		}
	}
	return list.Err()
}
