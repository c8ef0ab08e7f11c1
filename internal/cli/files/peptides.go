package files

import (
	"context"
	"os"

	"github.com/pepfleet/pepfleet/internal/format/peptidelist"
	"github.com/pepfleet/pepfleet/internal/summary"
)

// EachPeptide visits the peptides of a command's arguments in order. "-" stands for those of standard input.
func EachPeptide(ctx context.Context, args []string, lists peptidelist.Reader, visit func(peptidelist.Peptide) error) error {
	for _, arg := range args {
		if err := visitArgument(ctx, arg, lists, visit); err != nil {
			return err
		}
	}
	return nil
}

func visitArgument(ctx context.Context, arg string, lists peptidelist.Reader, visit func(peptidelist.Peptide) error) error {
	if arg != "-" {
		return visit(peptidelist.Peptide{Text: arg})
	}
	input, release := Interruptible(ctx, summary.Tee(ctx, arg, os.Stdin))
	defer release()
	if StdinIsRedirected() {
		return lists.Read(input, "stdin", visit)
	}
	return peptidelist.ReadTyped(input, "stdin", visit)
}
