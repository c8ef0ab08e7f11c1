package recipeflags

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/proteome"
	"github.com/pepfleet/pepfleet/internal/summary"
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

// Resolve returns the proteins of the flags and of the files at paths. It reads the lists.
func (f *Sources) Resolve(paths []string, warn func(string)) (Proteins, error) {
	proteins, err := proteinsOf(paths, f.Sequences)
	if err != nil {
		return proteins, err
	}
	proteins.Listed, err = fasta.ReadNames(f.Lists, warn)
	return proteins, err
}

// Proteins are the proteins that a command was given, in a form that can go to a worker.
type Proteins struct {
	// Paths say where the files are, and Names how the user wrote that, which is what the output shows.
	Paths, Names []string
	// Sequences take the place of files.
	Sequences []string
	// Listed, unless nil, names the proteins to take.
	Listed []string
}

// ProteinsIn returns the files at paths, or else standard input if that is redirected.
func ProteinsIn(paths []string) (Proteins, error) { return proteinsOf(paths, nil) }

func proteinsOf(paths, sequences []string) (Proteins, error) {
	switch {
	case len(sequences) > 0 && len(paths) > 0:
		return Proteins{}, usage.Errorf("give files or -s, not both")
	case len(sequences) > 0:
		return Proteins{Sequences: sequences}, nil
	case len(paths) == 0 && !files.StdinIsRedirected():
		return Proteins{}, usage.Errorf(`no input: name a FASTA file, "-" for standard input, or -s SEQUENCE`)
	case len(paths) == 0:
		paths = []string{"-"}
	}
	return Proteins{Paths: slices.Clone(paths), Names: paths}, nil
}

// Open returns the sources. lowerCase has the letters of the user's own residues.
func (p Proteins) Open(ctx context.Context, lowerCase string) ([]proteome.Source, error) {
	if len(p.Sequences) > 0 {
		source, err := typedSequences(p.Sequences, lowerCase)
		return []proteome.Source{source}, err
	}
	sources := make([]proteome.Source, len(p.Paths))
	for i, path := range p.Paths {
		summary.NoteInputs(ctx, path)
		if path == "-" {
			sources[i] = proteome.Stream("stdin", summary.Tee(ctx, path, os.Stdin))
			continue
		}
		var err error
		if sources[i], err = proteome.File(ctx, path); err != nil {
			return nil, err
		}
		sources[i].Name = p.Names[i]
		if sources[i].Size == 0 {
			sources[i].Open = teeOnOpen(ctx, path, sources[i].Open)
		}
	}
	return sources, nil
}

// teeOnOpen has the summary take the checksum of a named pipe as it is read, since it cannot be read again.
func teeOnOpen(ctx context.Context, path string, open func() (io.ReadCloser, error)) func() (io.ReadCloser, error) {
	return func() (io.ReadCloser, error) {
		pipe, err := open()
		if err != nil {
			return nil, err
		}
		return struct {
			io.Reader
			io.Closer
		}{summary.Tee(ctx, path, pipe), pipe}, nil
	}
}

// OpenSources returns the typed sequences, or else the files at paths, or else standard input if that is redirected.
func OpenSources(ctx context.Context, paths, sequences []string, lowerCase string) ([]proteome.Source, error) {
	proteins, err := proteinsOf(paths, sequences)
	if err != nil {
		return nil, err
	}
	return proteins.Open(ctx, lowerCase)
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
