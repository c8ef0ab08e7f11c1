package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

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
	// A read of standard input cannot be interrupted, but one of this pipe can.
	input, feed := io.Pipe()
	defer func() { _ = input.Close() }()
	go func() {
		_, err := io.Copy(feed, os.Stdin)
		feed.CloseWithError(err)
	}()
	defer context.AfterFunc(ctx, func() { feed.CloseWithError(ctx.Err()) })()

	var reader io.Reader = input
	if stdinIsRedirected() { // telling the encoding would hold typed lines back
		decoded, err := text.NewReader(input)
		if err != nil {
			return fmt.Errorf("stdin: %w", err)
		}
		defer decoded.Close()
		reader = decoded
	}
	for lines := text.NewLines(reader, maxPeptideLine); ; {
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
