package annotate

import (
	"bytes"
	"cmp"
	"context"
	"sync/atomic"

	"github.com/pepfleet/pepfleet/internal/peptide/locate"
)

// rating says how well a match explains a peptide. It is a sum of points.
type rating int

// Each kind of point outweighs all the lesser ones together.
const (
	// exactPoints are for a match in which no I stands for an L, or the other way round.
	exactPoints rating = 1
	// endPoints are for each end that the enzyme, or an end of the protein, explains.
	endPoints rating = 2
	// targetPoints are for a protein that is no decoy.
	targetPoints rating = 8
)

// ratedMatch is a match, with what decides between it and others.
type ratedMatch struct {
	// start counts from 0.
	protein, start int
	rating         rating
	// turn is the place of its protein among those that are searched.
	turn int
}

// isBetterThan gives a tie to the first protein, and in that to the leftmost match.
func (m ratedMatch) isBetterThan(other ratedMatch) bool {
	return m.rating > other.rating || m.rating == other.rating && m.compareByPlace(other) < 0
}

func (m ratedMatch) compareByPlace(other ratedMatch) int {
	return cmp.Or(m.turn-other.turn, m.start-other.start)
}

// judge rates the matches of peptides.
type judge struct {
	protease  protease
	ilEqual   bool
	proteome  *locate.Proteome
	directory *directory
	// sites has the sites of each protein, once they have been needed.
	sites []atomic.Pointer[[]int32]
	// met is nil until all rows have been seen.
	met *methionines
}

func (j *judge) sitesOf(ctx context.Context, protein int) ([]int32, error) {
	if known := j.sites[protein].Load(); known != nil {
		return *known, nil
	}
	sites, err := j.protease.sites(ctx, j.directory.headers[protein], j.proteome.Sequence(protein))
	if err == nil {
		j.sites[protein].Store(&sites)
	}
	return sites, err
}

// best returns the best of a peptide's matches in one protein. There must be a start.
func (j *judge) best(ctx context.Context, peptide []byte, protein int, starts []int32) (best ratedMatch, err error) {
	var sites []int32
	bySites := j.protease.judgesBySites()
	if bySites {
		if sites, err = j.sitesOf(ctx, protein); err != nil {
			return best, err
		}
	}
	seq := j.proteome.Sequence(protein)
	// In a repeat, millions of matches may have the flanks of the one before, and so its rating.
	flanksDecide := !bySites && (!j.ilEqual || !bytes.ContainsAny(peptide, "IL"))
	best = ratedMatch{protein: protein, rating: -1}
	var points rating
	rated := 0 // the start that points belong to
	for _, start := range starts {
		from := int(start)
		if !flanksDecide || !haveSameFlanks(seq, from, rated, len(peptide)) {
			points, rated = j.rate(peptide, protein, sites, from), from
		}
		if points > best.rating || points == best.rating && from < best.start {
			best.rating, best.start = points, from
		}
	}
	return best, nil
}

// haveSameFlanks is false where either match is near an end of the protein, since other rules apply there.
func haveSameFlanks(seq []byte, a, b, length int) bool {
	return min(a, b) > 1 && max(a, b)+length < len(seq) && seq[a-1] == seq[b-1] && seq[a+length] == seq[b+length]
}

func (j *judge) rate(peptide []byte, protein int, sites []int32, from int) (points rating) {
	seq, name := j.proteome.Sequence(protein), j.directory.At(protein)
	to := from + len(peptide)
	flanks := locate.FlanksOf(seq, from, to)
	ends := j.protease.ends(flanks, sites, from, to)
	lostMet := flanks.FollowsFirstMet(from+1) && j.met != nil && j.met.isLost(name.ID)
	if !name.Decoy {
		points += targetPoints
	}
	if ends.N || lostMet {
		points += endPoints
	}
	if ends.C {
		points += endPoints
	}
	if bytes.Equal(seq[from:to], peptide) {
		points += exactPoints
	}
	return points
}
