package annotate

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/pepfleet/pepfleet/internal/format/table"
	"github.com/pepfleet/pepfleet/internal/peptide/locate"
)

// manyMatches is the number of matches from which the result of a search is remembered.
const manyMatches = 16

// searcher takes a peptide's place from FASTA files.
type searcher struct {
	anyProtein, allMatches bool
	proteome               *locate.Proteome
	directory              *directory
	judge                  judge
	// remembered has the results that were slow to find, by peptide and cell. A short peptide in a repeat may have millions of matches.
	remembered map[string]searchResult

	// These describe the row that was located last. cell is nil if all proteins are searched.
	peptide, cell []byte
	result        searchResult
	missed        int

	// These are memory for one search.
	key    []byte
	starts []int32
}

// searchResult is where a peptide lies in the proteins that were searched.
type searchResult struct {
	gap  Gap
	best ratedMatch
	// count is the number of matches in those proteins, and unique says that one protein of all holds the peptide.
	count  int
	unique bool
}

func newSearcher(ctx context.Context, s Settings, p protease, warn func(string)) (*searcher, error) {
	proteome, names, err := readDatabase(ctx, s, warn)
	if err != nil {
		return nil, err
	}
	return &searcher{
		anyProtein: s.AnyProtein,
		allMatches: s.AllMatches,
		proteome:   proteome,
		directory:  names,
		judge:      judge{protease: p, proteome: proteome, directory: names, sites: make([][]int32, names.Len())},
		remembered: map[string]searchResult{},
	}, nil
}

func (s *searcher) learnKeptMet(keptMet map[string]bool) {
	s.judge.keptMet = keptMet
	clear(s.remembered)
}

func (s *searcher) addedColumns() []string {
	names := []string{"matched_protein", "start", "end", "aa_before", "last_aa", "aa_after", "missed", "n_matches", "is_unique"}
	if s.allMatches {
		names = append(names, "matches")
	}
	return names
}

// locate returns the place of the peptide's best match.
func (s *searcher) locate(ctx context.Context, t *input) (_ place, err error) {
	s.peptide = t.peptide(s.peptide)
	s.cell = t.cell(Protein)
	if s.anyProtein || table.HasNoValue(s.cell) {
		s.cell = nil
	}
	if s.result, err = s.recallOrSearch(ctx); err != nil || s.result.gap != noGap {
		return place{gap: s.result.gap}, err
	}
	match := s.result.best.Match
	if s.result.count > 1 {
		if match, err = s.preferStated(ctx, s.result.best, t.cell(Start)); err != nil {
			return place{}, err
		}
	}
	sites, err := s.judge.sitesOf(ctx, match.Protein)
	if err != nil {
		return place{}, err
	}
	from, to := match.Start, match.Start+len(s.peptide)
	s.missed = locate.Missed(sites, from, to)
	flanks := locate.FlanksOf(s.proteome.Sequence(match.Protein), from, to)
	return place{
		protein: s.directory.At(match.Protein).ID,
		start:   from + 1,
		flanks:  flanks,
		ends:    s.judge.protease.ends(flanks, sites, from, to),
	}, nil
}

func (s *searcher) recallOrSearch(ctx context.Context) (searchResult, error) {
	s.key = append(append(append(s.key[:0], s.peptide...), '\n'), s.cell...)
	if result, known := s.remembered[string(s.key)]; known {
		return result, nil
	}
	everywhere := s.proteome.Find(s.peptide)
	result, err := s.search(ctx, everywhere)
	if err == nil && (everywhere.Len() >= manyMatches || len(s.peptide) > locate.LongPeptide) {
		remember(s.remembered, string(s.key), result)
	}
	return result, err
}

// search chooses among the matches in the proteins that s.cell names, or among all.
func (s *searcher) search(ctx context.Context, everywhere locate.Matches) (result searchResult, err error) {
	s.eachMatch(everywhere, func(match locate.Match, turn int) bool {
		rated := ratedMatch{Match: match, turn: turn}
		// A peptide's only match needs no rating, and most have only one.
		if everywhere.Len() > 1 {
			rated.rating, err = s.judge.rate(ctx, s.peptide, match)
		}
		if result.count == 0 || rated.isBetterThan(result.best) {
			result.best = rated
		}
		result.count++
		return err == nil
	})
	switch {
	case result.count > 0:
		result.unique = everywhere.Unique()
	case s.cell != nil && len(s.directory.group(s.cell)) == 0:
		result.gap = UnknownProtein
	case everywhere.Len() > 0:
		result.gap = Elsewhere
	default:
		result.gap = NotFound
	}
	return result, err
}

// eachMatch visits the matches in the proteins that s.cell names, or all, until visit returns false.
// turn is the place of the match's protein in the cell, or else in the files.
func (s *searcher) eachMatch(everywhere locate.Matches, visit func(match locate.Match, turn int) bool) {
	if s.cell == nil {
		for match := range everywhere.All() {
			if !visit(match, match.Protein) {
				return
			}
		}
		return
	}
	for turn, protein := range s.directory.group(s.cell) {
		s.starts = everywhere.AppendStarts(s.starts[:0], protein)
		for _, start := range s.starts {
			if !visit(locate.Match{Protein: protein, Start: int(start)}, turn) {
				return
			}
		}
	}
}

// preferStated returns the match at the row's own start, if the best one's protein has one there that is as good.
func (s *searcher) preferStated(ctx context.Context, best ratedMatch, startCell []byte) (locate.Match, error) {
	if table.HasNoValue(startCell) {
		return best.Match, nil
	}
	start, ok := table.ParsePosition(startCell)
	seq := s.proteome.Sequence(best.Protein)
	if !ok || start > len(seq) || !bytes.HasPrefix(seq[start-1:], s.peptide) {
		return best.Match, nil
	}
	stated := locate.Match{Protein: best.Protein, Start: start - 1}
	rating, err := s.judge.rate(ctx, s.peptide, stated)
	if rating < best.rating {
		return best.Match, err
	}
	return stated, err
}

func (s *searcher) addCells(cells *cells, p place) {
	if p.gap != noGap {
		for range s.addedColumns() {
			cells.text("")
		}
		return
	}
	cells.text(p.protein)
	cells.number(p.start)
	cells.number(p.start + len(s.peptide) - 1)
	cells.residue(p.flanks.Before)
	cells.residue(p.flanks.Last)
	cells.residue(p.flanks.After)
	cells.number(s.missed)
	cells.number(s.result.count)
	cells.text(strconv.FormatBool(s.result.unique))
	if s.allMatches {
		cells.text(s.listMatches())
	}
}

// listMatches returns the matches of the row that was located last, by protein and then by start.
func (s *searcher) listMatches() string {
	matches := make([]ratedMatch, 0, s.result.count)
	s.eachMatch(s.proteome.Find(s.peptide), func(match locate.Match, turn int) bool {
		matches = append(matches, ratedMatch{Match: match, turn: turn})
		return true
	})
	slices.SortFunc(matches, ratedMatch.compareByPlace)
	var list []byte
	for _, match := range matches {
		list = fmt.Appendf(list, ";%s:%d", s.directory.At(match.Protein).ID, match.Start+1)
	}
	return string(list[1:])
}
