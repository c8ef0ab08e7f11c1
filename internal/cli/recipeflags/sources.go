package recipeflags

import (
	"bytes"
	"context"
	"fmt"
	"os"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/textvalue"
)

// Sources is the flags that say which proteins are digested, beside the files that are named.
type Sources struct {
	// Sequences are the values of -s.
	Sequences []string
	// Lists are the files of --proteins.
	Lists textvalue.Files
}

// Add gives a command the flags.
func (f *Sources) Add(flags *pflag.FlagSet) {
	flags.StringArrayVarP(&f.Sequences, "sequence", "s", nil, "digest this `SEQUENCE` instead of files; repeatable")
	flags.Var(&f.Lists, "proteins", "digest only the proteins listed in `FILE`; repeatable")
}

// Read returns the sources, and the listed proteins or nil. lowerCase has the letters of the user's own residues.
func (f *Sources) Read(
	ctx context.Context, paths []string, lowerCase string, warn func(string),
) (sources []proteome.Source, listed []string, err error) {
	sources, err = OpenSources(ctx, paths, f.Sequences, lowerCase)
	if err != nil {
		return sources, nil, err
	}
	listed, err = fasta.ReadNames(f.Lists, warn)
	return sources, listed, err
}

// OpenSources returns the typed sequences, or else the files at paths, or else standard input if that is redirected.
func OpenSources(ctx context.Context, paths, sequences []string, lowerCase string) ([]proteome.Source, error) {
	switch {
	case len(sequences) > 0 && len(paths) > 0:
		return nil, usage.Errorf("give files or -s, not both")
	case len(sequences) > 0:
		source, err := typedSequences(sequences, lowerCase)
		return []proteome.Source{source}, err
	case len(paths) == 0 && !files.StdinIsRedirected():
		return nil, usage.Errorf(`no input: name a FASTA file, "-" for standard input, or -s SEQUENCE`)
	case len(paths) == 0:
		paths = []string{"-"}
	}
	sources := make([]proteome.Source, len(paths))
	for i, name := range paths {
		var err error
		if name == "-" {
			sources[i] = proteome.Stream("stdin", os.Stdin)
		} else if sources[i], err = proteome.File(ctx, name); err != nil {
			return nil, err
		}
	}
	return sources, nil
}

// TypedName is the name of the protein of a single -s.
const TypedName = "input"

// typedSequences names them "input", or "input1", "input2" and so on.
func typedSequences(sequences []string, lowerCase string) (proteome.Source, error) {
	var records bytes.Buffer
	for i, typed := range sequences {
		seq, err := fasta.AppendResidues(nil, []byte(typed), fasta.Lenient, []byte(lowerCase)...)
		switch {
		case err != nil:
			return proteome.Source{}, fmt.Errorf("-s: %w", err)
		case len(seq) == 0:
			return proteome.Source{}, usage.Errorf("-s: the sequence is empty")
		case len(sequences) == 1:
			fmt.Fprintf(&records, ">%s\n%s\n", TypedName, seq)
		default:
			fmt.Fprintf(&records, ">%s%d\n%s\n", TypedName, i+1, seq)
		}
	}
	return proteome.Stream("-s", &records), nil
}
