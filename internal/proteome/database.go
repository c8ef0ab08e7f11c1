package proteome

import (
	"context"
	"fmt"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/lists"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/internal/peptide/locate"
	"github.com/pepfleet/pepfleet/internal/peptide/protname"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

// Database is FASTA files in memory, in which peptides and names can be looked up. All parts number the proteins alike.
type Database struct {
	*locate.Proteome
	Names *protname.Directory
	// Headers are whole, since an enzyme that is a plugin may read them.
	Headers []string
}

// ReadDatabase reads the files as one. It leaves out a record that repeats an earlier one, which would make their peptides
// look shared. With ilEqual, I and L match each other.
func ReadDatabase(ctx context.Context, paths []string, ilEqual bool, warn func(string)) (Database, error) {
	in := Input{Options: Options{KeepEmpty: true}}
	for _, path := range paths {
		source, err := File(ctx, path)
		if err != nil {
			return Database{}, err
		}
		in.Sources = append(in.Sources, source)
	}
	var builder locate.Builder
	builder.Expect(TotalSize(in.Sources))
	var d Database
	var names []*protname.Name
	warnings, err := EachDistinctPrepared(&in, identify, func(r Record, protein *identified) error {
		names = append(names, &protein.name)
		d.Headers = append(d.Headers, protein.header)
		if err := builder.Add(r.Seq); err != nil {
			return fmt.Errorf("%s:%d: %w", r.File, r.Line, err)
		}
		return ctx.Err()
	})
	if err != nil {
		return Database{}, err
	}
	for _, warning := range warnings {
		warn(warning)
	}
	d.Proteome, d.Names = builder.Build(ilEqual), protname.NewDirectory(names)
	return d, nil
}

// identified is a header, and what it says of its protein.
type identified struct {
	header string
	name   protname.Name
}

// identify is fasta.Identify with one copy of the header, of which the texts of the description are parts.
func identify(r Record) *identified {
	header := string(r.Header)
	description := header[len(header)-len(fasta.Description(r.Header)):]
	return &identified{header, protname.Parse(string(fasta.Name(r.Header)), description)}
}

// MaxQuant counts the peptides of these lengths for iBAQ.
const shortestObservable, longestObservable = 6, 30

// CountObservable returns how many peptides each of some proteins could give, counted as MaxQuant does for iBAQ:
// with no missed cleavage, with the first methionine, and with a repeated sequence each time.
func (d Database) CountObservable(ctx context.Context, e enzyme.Enzyme, cutters recipe.Cutters, proteins []int) ([]int, error) {
	r := recipe.Of(e, 0)
	r.Limits = peptide.Limits{MinLength: shortestObservable, MaxLength: longestObservable}
	passes, err := r.Compile(cutters)
	if err != nil {
		return nil, err
	}
	substrates := lists.Map(proteins, func(protein int) recipe.Substrate {
		return recipe.Substrate{Header: []byte(d.Headers[protein]), Seq: d.Sequence(protein)}
	})
	if err := passes[0].Prepare(ctx, substrates); err != nil {
		return nil, err
	}
	digester := peptide.NewDigester(passes[0].Kernel, peptide.NewMasses(peptide.Monoisotopic))
	counts := make([]int, len(proteins))
	for i, s := range substrates {
		tally, err := digester.Digest(peptide.Protein{Seq: s.Seq}, 0, len(s.Seq), func([]peptide.Span) error { return ctx.Err() })
		if err != nil {
			return nil, err
		}
		counts[i] = int(tally.Peptides)
	}
	return counts, nil
}
