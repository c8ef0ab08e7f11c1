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
	// sites has those of each protein, once they have been needed.
	sites [][]int32

	// The rest describes the row that was examined last.
	peptide []byte
	matches []locate.Matches
	missed  int
	unique  bool
}

func newSearcher(ctx context.Context, s Settings, p protease, warn func(string)) (*searcher, error) {
	file, err := os.Open(s.Fasta)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	reader, err := fasta.NewReader(file, s.Fasta, fasta.Lenient)
	if err != nil {
		return nil, err
	}
	defer reader.Close()
	var builder locate.Builder
	roll, names := peptide.NewRepeatFinder(), newDirectory()
	var repeats peptide.Repeats
	for ctx.Err() == nil {
		record, err := reader.Next()
		if errors.Is(err, io.EOF) {
			for _, warning := range repeats.Warnings() {
				warn(warning)
			}
			return &searcher{
				protease: p, anyProtein: s.AnyProtein, allMatches: s.AllMatches,
				proteome: builder.Build(s.ILEqual), directory: names, sites: make([][]int32, len(names.names)),
			}, nil
		} else if err != nil {
			return nil, err
		}
		// A record that is there twice would make its peptides look shared.
		name := fasta.Name(record.Header)
		repeat := roll.Add(name, record.Seq)
		if repeats.Add(repeat, s.Fasta, record.Line, name); repeat != peptide.SameProtein {
			if err := builder.Add(record.Seq); err != nil {
				return nil, fmt.Errorf("%s:%d: %w", s.Fasta, record.Line, err)
			}
			names.add(string(name))
		}
	}
	return nil, ctx.Err()
}

func (s *searcher) added() []string {
	names := []string{"matched_protein", "start", "end", "aa_before", "last_aa", "aa_after", "missed", "n_matches", "is_unique"}
	if s.allMatches {
		names = append(names, "matches")
	}
	return names
}

func (s *searcher) examine(ctx context.Context, t *table.Whole, c columns) (f finding, err error) {
	s.peptide = readPeptide(s.peptide[:0], t, c)
	everywhere := s.proteome.Find(s.peptide)
	if f.gap = s.narrow(everywhere, c.cell(t, Protein)); f.gap != noGap {
		return f, nil
	}
	match := s.matches[0].At(0)
	seq, from, to := s.proteome.Sequence(match.Protein), match.Start, match.Start+len(s.peptide)
	if s.sites[match.Protein] == nil {
		if s.sites[match.Protein], err = s.protease.sites(ctx, seq); err != nil {
			return f, err
		}
	}
	sites := s.sites[match.Protein]
	f.protein, f.start, f.flanks = s.directory.names[match.Protein], from+1, locate.FlanksOf(seq, from, to)
	f.ends = s.protease.ends(f.flanks, sites, from, to)
	s.missed, s.unique = locate.Missed(sites, from, to), everywhere.Unique()
	return f, nil
}

// narrow keeps the matches in the proteins that a cell names, if it names any.
func (s *searcher) narrow(everywhere locate.Matches, cell []byte) Gap {
	s.matches = s.matches[:0]
	if s.anyProtein || table.HasNoValue(cell) {
		if s.matches = append(s.matches, everywhere); everywhere.Len() == 0 {
			return NotFound
		}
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

func (s *searcher) fillCells(cells *cells, f finding) {
	if cells.reset(); f.gap != noGap {
		for range s.added() {
			cells.text("")
		}
		return
	}
	count := 0
	for _, in := range s.matches {
		count += in.Len()
	}
	cells.text(f.protein)
	cells.number(f.start)
	cells.number(f.start + len(s.peptide) - 1)
	cells.residue(f.flanks.Before)
	cells.residue(f.flanks.Last)
	cells.residue(f.flanks.After)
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
