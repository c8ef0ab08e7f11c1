package annotate

import (
	"context"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/peptide/locate"
	"github.com/pepfleet/pepfleet/internal/proteome"
)

// readDatabase reads the FASTA files as one. It leaves out a record that repeats an earlier one,
// which would make their peptides look shared.
func readDatabase(ctx context.Context, s Settings, warn func(string)) (*locate.Proteome, *directory, error) {
	in := proteome.Input{Options: proteome.Options{KeepEmpty: true}}
	for _, path := range s.Fasta {
		source, err := proteome.File(ctx, path)
		if err != nil {
			return nil, nil, err
		}
		in.Sources = append(in.Sources, source)
	}
	var builder locate.Builder
	names := &directory{groups: map[string][]int{}}
	warnings, err := in.EachDistinct(func(r proteome.Record) error {
		names.Add(fasta.Identify(r.Header))
		names.headers = append(names.headers, string(r.Header))
		if err := builder.Add(r.Seq); err != nil {
			return fmt.Errorf("%s:%d: %w", r.File, r.Line, err)
		}
		return ctx.Err()
	})
	if err != nil {
		return nil, nil, err
	}
	for _, warning := range warnings {
		warn(warning)
	}
	return builder.Build(s.ILEqual), names, nil
}
