package annotate

import (
	"bytes"
	"cmp"
	"context"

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
	locate.Match
	rating rating
	// turn is the place of its protein among those that are searched.
	turn int
}

// isBetterThan gives a tie to the first protein, and in that to the leftmost match.
func (m ratedMatch) isBetterThan(other ratedMatch) bool {
	return m.rating > other.rating || m.rating == other.rating && m.compareByPlace(other) < 0
}

func (m ratedMatch) compareByPlace(other ratedMatch) int {
	return cmp.Or(m.turn-other.turn, m.Start-other.Start)
}

// judge rates the matches of peptides.
type judge struct {
	protease  protease
	proteome  *locate.Proteome
	directory *directory
	// sites has the sites of each protein, once they have been needed.
	sites [][]int32
	// keptMet has the proteins that kept their first methionine. It is nil until all rows have been seen.
	keptMet map[string]bool
}

func (j *judge) sitesOf(ctx context.Context, protein int) (_ []int32, err error) {
	if j.sites[protein] == nil {
		j.sites[protein], err = j.protease.sites(ctx, j.directory.headers[protein], j.proteome.Sequence(protein))
	}
	return j.sites[protein], err
}

func (j *judge) rate(ctx context.Context, peptide []byte, match locate.Match) (points rating, err error) {
	var sites []int32
	if j.protease.judgesBySites() {
		if sites, err = j.sitesOf(ctx, match.Protein); err != nil {
			return 0, err
		}
	}
	seq := j.proteome.Sequence(match.Protein)
	from, to := match.Start, match.Start+len(peptide)
	flanks := locate.FlanksOf(seq, from, to)
	ends := j.protease.ends(flanks, sites, from, to)
	protein := j.directory.At(match.Protein)
	lostMet := flanks.FollowsFirstMet(from+1) && j.keptMet != nil && !j.keptMet[protein.ID]
	if !protein.Decoy {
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
	return points, nil
}
