package annotate

import (
	"bytes"
	"context"
	"fmt"
	"slices"
	"strconv"
	"sync/atomic"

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
	remembered *memory[searchResult]

	// These describe the row that was located last. cell is nil if all proteins are searched.
	peptide, cell          []byte
	result                 searchResult
	matchedProtein, missed int

	// These are memory for one search.
	key           []byte
	starts, sites []int32
	ahead         lookahead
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
	sites := make([]atomic.Pointer[[]int32], names.Len())
	return &searcher{
		anyProtein: s.AnyProtein,
		allMatches: s.AllMatches,
		proteome:   proteome,
		directory:  names,
		judge:      judge{protease: p, ilEqual: s.ILEqual, proteome: proteome, directory: names, sites: sites},
		remembered: newMemory[searchResult](),
	}, nil
}

func (s *searcher) fork() locator {
	return &searcher{
		anyProtein: s.anyProtein, allMatches: s.allMatches, proteome: s.proteome.Fork(), directory: s.directory,
		judge: s.judge, remembered: s.remembered,
	}
}

func (s *searcher) learnMethionines(met *methionines) {
	s.judge.met = met
	s.remembered = newMemory[searchResult]()
}

// placeColumns names the columns of addCells.
func placeColumns(allMatches bool) []string {
	names := []string{"matched_protein", "start", "end", "aa_before", "last_aa", "aa_after", "missed", "n_matches", "is_unique"}
	if allMatches {
		names = append(names, "matches")
	}
	return names
}

// locate returns the place of the peptide's best match.
func (s *searcher) locate(ctx context.Context, t *input) (_ place, err error) {
	s.peptide = t.peptide(s.peptide)
	// The first pass needs only the places of first methionines. But a plugin may fail, and must do so before anything is written.
	isFirstPass := s.judge.met == nil
	if isFirstPass && !bytes.HasPrefix(s.peptide, []byte("M")) && s.judge.protease.Plugin == nil {
		return place{}, nil
	}
	s.cell = t.cell(Protein)
	if s.anyProtein || table.HasNoValue(s.cell) {
		s.cell = nil
	}
	if s.result, err = s.recallOrSearch(ctx, t); err != nil || s.result.gap != noGap {
		return place{gap: s.result.gap}, err
	}
	match := s.result.best
	if s.result.count > 1 {
		if match, err = s.preferStated(ctx, match, t.cell(Start)); err != nil {
			return place{}, err
		}
	}
	seq, from, to := s.proteome.Sequence(match.protein), match.start, match.start+len(s.peptide)
	sites, err := s.sitesAround(ctx, match.protein, from, to)
	if err != nil {
		return place{}, err
	}
	s.matchedProtein = match.protein
	s.missed = locate.Missed(sites, from, to)
	flanks := locate.FlanksOf(seq, from, to)
	return place{
		protein: s.directory.At(match.protein).ID,
		start:   from + 1,
		flanks:  flanks,
		ends:    s.judge.protease.ends(flanks, sites, from, to),
	}, nil
}

// sitesAround returns sites that are right from the bond from to the bond to.
func (s *searcher) sitesAround(ctx context.Context, protein, from, to int) ([]int32, error) {
	sites, ok := s.judge.protease.sitesNear(s.sites, s.proteome.Sequence(protein), from, to)
	if !ok {
		return s.judge.sitesOf(ctx, protein)
	}
	s.sites = sites
	return sites, nil
}

func (s *searcher) recallOrSearch(ctx context.Context, t *input) (searchResult, error) {
	everywhere, isFound := s.ahead.take(t, s.proteome, s.directory)
	// A long peptide may be slow to find at all, and any other search is slow only if it has many matches to choose from.
	if !isFound && len(s.peptide) <= locate.LongPeptide {
		everywhere, isFound = s.proteome.Find(s.peptide), true
	}
	if isFound && everywhere.Len() < manyMatches {
		return s.search(ctx, everywhere)
	}
	s.key = append(append(append(s.key[:0], s.peptide...), '\n'), s.cell...)
	if result, known := s.remembered.get(s.key); known {
		return result, nil
	}
	if !isFound {
		everywhere = s.proteome.Find(s.peptide)
	}
	result, err := s.search(ctx, everywhere)
	if err == nil {
		s.remembered.put(s.key, result)
	}
	return result, err
}

// search chooses among the matches in the proteins that s.cell names, or among all.
func (s *searcher) search(ctx context.Context, everywhere locate.Matches) (result searchResult, err error) {
	// Most peptides have one match, in the one protein that their row names. That needs no look-up of the name.
	if everywhere.Len() == 1 {
		protein, starts, _ := everywhere.NextProtein(s.starts[:0])
		s.starts = starts
		if s.cell == nil || s.directory.isOnlyID(s.cell, protein) {
			return searchResult{best: ratedMatch{protein: protein, start: int(starts[0])}, count: 1, unique: true}, nil
		}
	}
	s.eachProtein(everywhere, func(protein, turn int, starts []int32) bool {
		match := ratedMatch{protein: protein, start: int(starts[0])}
		// A peptide's only match needs no rating, and most have only one.
		if everywhere.Len() > 1 {
			match, err = s.judge.best(ctx, s.peptide, protein, s.eligible(protein, starts))
		}
		match.turn = turn
		if result.count == 0 || match.isBetterThan(result.best) {
			result.best = match
		}
		result.count += len(starts)
		result.unique = len(starts) == everywhere.Len()
		return err == nil
	})
	switch {
	case result.count > 0:
		result.gap = noGap
	case s.cell != nil && len(s.directory.group(s.cell)) == 0:
		result.gap = UnknownProtein
	case everywhere.Len() > 0:
		result.gap = Elsewhere
	default:
		result.gap = NotFound
	}
	return result, err
}

// eligible returns the starts that compete. In a protein that the row names, that is only the leftmost, as in protti,
// among those that are spelt as the peptide is if there are any.
func (s *searcher) eligible(protein int, starts []int32) []int32 {
	if s.cell == nil || len(starts) == 1 {
		return starts
	}
	if s.judge.ilEqual && bytes.ContainsAny(s.peptide, "IL") {
		seq := s.proteome.Sequence(protein)
		exact := slices.DeleteFunc(slices.Clone(starts), func(start int32) bool { return !bytes.HasPrefix(seq[start:], s.peptide) })
		if len(exact) > 0 {
			starts = exact
		}
	}
	return []int32{slices.Min(starts)}
}

// eachProtein visits the proteins that have matches, of those that s.cell names or of all, until visit returns false.
// One may come several times, with other starts. turn is its place in the cell, or else in the files.
func (s *searcher) eachProtein(everywhere locate.Matches, visit func(protein, turn int, starts []int32) bool) {
	if s.cell == nil {
		for rest := everywhere; rest.Len() > 0; {
			var protein int
			protein, s.starts, rest = rest.NextProtein(s.starts[:0])
			if !visit(protein, protein, s.starts) {
				return
			}
		}
		return
	}
	for turn, protein := range s.directory.group(s.cell) {
		s.starts = everywhere.AppendStarts(s.starts[:0], protein)
		if len(s.starts) > 0 && !visit(protein, turn, s.starts) {
			return
		}
	}
}

// preferStated returns the match at the row's own start, if the best one's protein has one there that is as good.
func (s *searcher) preferStated(ctx context.Context, best ratedMatch, startCell []byte) (ratedMatch, error) {
	if table.HasNoValue(startCell) {
		return best, nil
	}
	start, ok := table.ParsePosition(startCell)
	seq := s.proteome.Sequence(best.protein)
	if !ok || start > len(seq) || !bytes.HasPrefix(seq[start-1:], s.peptide) {
		return best, nil
	}
	stated, err := s.judge.best(ctx, s.peptide, best.protein, []int32{int32(start - 1)})
	if stated.rating < best.rating {
		return best, err
	}
	return stated, err
}

func (s *searcher) addCells(cells *cells, p place) {
	if p.gap != noGap {
		for range placeColumns(s.allMatches) {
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
	s.eachProtein(s.proteome.Find(s.peptide), func(protein, turn int, starts []int32) bool {
		for _, start := range starts {
			matches = append(matches, ratedMatch{protein: protein, start: int(start), turn: turn})
		}
		return true
	})
	slices.SortFunc(matches, ratedMatch.compareByPlace)
	var list []byte
	for _, match := range matches {
		list = fmt.Appendf(list, ";%s:%d", s.directory.At(match.protein).ID, match.start+1)
	}
	return string(list[1:])
}
