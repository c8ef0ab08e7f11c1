package cli

import (
	"bytes"
	"context"
	"fmt"
	"os"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// sourceFlags say which proteins are digested, beside the files that are named.
type sourceFlags struct {
	sequences []string
	list      string
}

func (f *sourceFlags) add(flags *pflag.FlagSet) {
	flags.StringArrayVarP(&f.sequences, "sequence", "s", nil, "digest this `SEQUENCE` instead of files; repeatable")
	flags.StringVar(&f.list, "proteins", "", "digest only the proteins listed in `FILE`")
}

// read returns the sources, and the listed proteins or nil.
func (f *sourceFlags) read(ctx context.Context, files []string, lowerCase string) (sources []proteome.Source, listed []string, err error) {
	if sources, err = openSources(ctx, files, f.sequences, lowerCase); err == nil && f.list != "" {
		listed, err = fasta.ReadNames(f.list)
	}
	return sources, listed, err
}

func openSources(ctx context.Context, files, sequences []string, lowerCase string) ([]proteome.Source, error) {
	switch {
	case len(sequences) > 0 && len(files) > 0:
		return nil, usagef("give files or -s, not both")
	case len(sequences) > 0:
		source, err := typedSequences(sequences, lowerCase)
		return []proteome.Source{source}, err
	case len(files) == 0 && !stdinIsRedirected():
		return nil, usagef(`no input: name a FASTA file, "-" for standard input, or -s SEQUENCE`)
	case len(files) == 0:
		files = []string{"-"}
	}
	sources := make([]proteome.Source, len(files))
	for i, name := range files {
		var err error
		if name == "-" {
			sources[i] = proteome.Stream("stdin", os.Stdin)
		} else if sources[i], err = proteome.File(ctx, name); err != nil {
			return nil, err
		}
	}
	return sources, nil
}

const typedName = "input"

// typedSequences names them "input", or "input1", "input2" and so on.
func typedSequences(sequences []string, lowerCase string) (proteome.Source, error) {
	var records bytes.Buffer
	for i, typed := range sequences {
		seq, err := fasta.AppendResidues(nil, []byte(typed), fasta.Lenient, []byte(lowerCase)...)
		switch {
		case err != nil:
			return proteome.Source{}, fmt.Errorf("-s: %w", err)
		case len(seq) == 0:
			return proteome.Source{}, usagef("-s: the sequence is empty")
		case len(sequences) == 1:
			fmt.Fprintf(&records, ">%s\n%s\n", typedName, seq)
		default:
			fmt.Fprintf(&records, ">%s%d\n%s\n", typedName, i+1, seq)
		}
	}
	return proteome.Stream("-s", &records), nil
}
