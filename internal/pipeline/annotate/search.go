package annotate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/fasta"
	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/locate"
)

// searcher takes a peptide's place from a FASTA file.
type searcher struct {
	protease               protease
	anyProtein, allMatches bool
	proteome               *locate.Proteome
	directory              *directory
	// sites has the sites of each protein, once they have been needed.
	sites [][]int32

	// The rest describes the row that was located last.
	peptide []byte
	matches []locate.Matches
	missed  int
	unique  bool
}

func newSearcher(ctx context.Context, s Settings, p protease, warn func(string)) (*searcher, error) {
	var builder locate.Builder
	names := newDirectory()
	err := readProteins(ctx, s.Fasta, warn, func(name, seq []byte) error {
		names.add(string(name))
		return builder.Add(seq)
	})
	if err != nil {
		return nil, err
	}
	return &searcher{
		protease:   p,
		anyProtein: s.AnyProtein,
		allMatches: s.AllMatches,
		proteome:   builder.Build(s.ILEqual),
		directory:  names,
		sites:      make([][]int32, len(names.names)),
	}, nil
}

// readProteins calls add for each protein of a FASTA file. It leaves out a record
// that repeats an earlier one, which would make their peptides look shared.
func readProteins(ctx context.Context, path string, warn func(string), add func(name, seq []byte) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	reader, err := fasta.NewReader(file, path, fasta.Lenient)
	if err != nil {
		return err
	}
	defer reader.Close()
	finder := peptide.NewRepeatFinder()
	var repeats peptide.Repeats
	for ctx.Err() == nil {
		record, err := reader.Next()
		switch {
		case errors.Is(err, io.EOF):
			for _, warning := range repeats.Warnings() {
				warn(warning)
			}
			return nil
		case err != nil:
			return err
		}
		name := fasta.Name(record.Header)
		repeat := finder.Add(name, record.Seq)
		repeats.Add(repeat, path, record.Line, name)
		if repeat != peptide.SameProtein {
			if err := add(name, record.Seq); err != nil {
				return fmt.Errorf("%s:%d: %w", path, record.Line, err)
			}
		}
	}
	return ctx.Err()
}

func (s *searcher) addedColumns() []string {
	names := []string{"matched_protein", "start", "end", "aa_before", "last_aa", "aa_after", "missed", "n_matches", "is_unique"}
	if s.allMatches {
		names = append(names, "matches")
	}
	return names
}

// locate returns the place of the peptide's first match.
func (s *searcher) locate(ctx context.Context, t *input) (_ place, err error) {
	s.peptide = t.peptide(s.peptide)
	everywhere := s.proteome.Find(s.peptide)
	if gap := s.narrow(everywhere, t.cell(Protein)); gap != noGap {
		return place{gap: gap}, nil
	}
	match := s.matches[0].At(0)
	seq := s.proteome.Sequence(match.Protein)
	if s.sites[match.Protein] == nil {
		if s.sites[match.Protein], err = s.protease.sites(ctx, s.directory.names[match.Protein], seq); err != nil {
			return place{}, err
		}
	}
	from, to := match.Start, match.Start+len(s.peptide)
	s.missed = locate.Missed(s.sites[match.Protein], from, to)
	s.unique = everywhere.Unique()
	flanks := locate.FlanksOf(seq, from, to)
	return place{
		protein: s.directory.names[match.Protein],
		start:   from + 1,
		flanks:  flanks,
		ends:    s.protease.ends(flanks, s.sites[match.Protein], from, to),
	}, nil
}

// narrow sets s.matches to those in the proteins that a cell names, or to all if it names none.
func (s *searcher) narrow(everywhere locate.Matches, cell []byte) Gap {
	s.matches = s.matches[:0]
	if s.anyProtein || table.HasNoValue(cell) {
		if everywhere.Len() == 0 {
			return NotFound
		}
		s.matches = append(s.matches, everywhere)
		return noGap
	}
	group := s.directory.group(cell)
	for _, protein := range group {
		if in := everywhere.In(protein); in.Len() > 0 {
			s.matches = append(s.matches, in)
		}
	}
	switch {
	case len(s.matches) > 0:
		return noGap
	case len(group) == 0:
		return UnknownProtein
	case everywhere.Len() > 0:
		return Elsewhere
	default:
		return NotFound
	}
}

func (s *searcher) addCells(cells *cells, p place) {
	if p.gap != noGap {
		for range s.addedColumns() {
			cells.text("")
		}
		return
	}
	count := 0
	for _, in := range s.matches {
		count += in.Len()
	}
	cells.text(p.protein)
	cells.number(p.start)
	cells.number(p.start + len(s.peptide) - 1)
	cells.residue(p.flanks.Before)
	cells.residue(p.flanks.Last)
	cells.residue(p.flanks.After)
	cells.number(s.missed)
	cells.number(count)
	cells.text(strconv.FormatBool(s.unique))
	if s.allMatches {
		var list []byte
		for _, in := range s.matches {
			for match := range in.All() {
				list = fmt.Appendf(list, ";%s:%d", s.directory.names[match.Protein], match.Start+1)
			}
		}
		cells.text(string(list[1:]))
	}
}
