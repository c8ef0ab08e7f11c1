package transfer

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"
)

const (
	// MaxPairs is the most pairs of a peptide and a feature in its window, which bounds the memory of a transfer.
	MaxPairs = 50_000_000
	// MaxMassPairs is the most pairs that agree in mass alone. Each must be looked at, so this bounds the time.
	MaxMassPairs = 5_000_000_000
)

// ErrTooManyPairs is wrapped by the error for lists that pass MaxPairs or MaxMassPairs.
var ErrTooManyPairs = errors.New("too many candidate pairs")

// pair is a feature in a target's window.
type pair struct {
	at    int // the feature's position in the Index
	score float64
}

// CheckPairs refuses targets whose windows hold too many features.
func (ix *Index) CheckPairs(targets []Target, tol Tolerance) error {
	var byMass int64
	for i := range targets {
		from, to := ix.massRange(&targets[i], tol.PPM)
		byMass += int64(to - from)
	}
	if byMass > MaxMassPairs {
		return fmt.Errorf("%w: %d pairs of a peptide and a feature lie within %.3g ppm, and the limit is %d",
			ErrTooManyPairs, byMass, tol.PPM, int64(MaxMassPairs))
	}
	if byMass > MaxPairs && ix.countPairs(targets, tol) > MaxPairs {
		return fmt.Errorf("%w: the pairs of a peptide and a feature within %.3g ppm and %.3g sd pass the limit of %d",
			ErrTooManyPairs, tol.PPM, tol.NSD, MaxPairs)
	}
	return nil
}

// countPairs stops once it has passed MaxPairs.
func (ix *Index) countPairs(targets []Target, tol Tolerance) (count int) {
	var own []pair
	for _, next := range inOrderOfMass(targets, (*Target).mass) {
		own = ix.appendPairs(own[:0], &targets[next.place], tol)
		count += len(own)
		if count > MaxPairs {
			break
		}
	}
	return count
}

// pairs returns the pairs of each target, with the scores that a Scorer gives them if there is one.
func (ix *Index) pairs(targets []Target, tol Tolerance, scorer Scorer) ([][]pair, error) {
	order := inOrderOfMass(targets, (*Target).mass)
	all, err := ix.findPairs(targets, order, tol, func(int, []pair) {})
	if err != nil || scorer == nil {
		return all, err
	}
	return all, ix.scorePairs(all, targets, order, scorer)
}

// findPairs takes the targets in order of mass, so that the index is read once from end to end, and stores their pairs in large
// chunks, to save an allocation for each target. found may score a target's pairs, while their features are in the processor's cache.
func (ix *Index) findPairs(targets []Target, order []massKey, tol Tolerance, found func(target int, own []pair)) ([][]pair, error) {
	const chunkPairs = 1 << 12
	all := make([][]pair, len(targets))
	var own, chunk []pair
	count := 0
	for _, next := range order {
		own = ix.appendPairs(own[:0], &targets[next.place], tol)
		count += len(own)
		if count > MaxPairs {
			return nil, ix.CheckPairs(targets, tol)
		}
		found(int(next.place), own)
		if len(chunk)+len(own) > cap(chunk) {
			chunk = make([]pair, 0, max(len(own), chunkPairs))
		}
		chunk = append(chunk, own...)
		all[next.place] = slices.Clip(chunk[len(chunk)-len(own):])
	}
	return all, nil
}

// scorePairs has a Scorer score the pairs of the targets, in that order. It holds the evidence of only one batch at a time.
func (ix *Index) scorePairs(all [][]pair, targets []Target, order []massKey, scorer Scorer) error {
	const batchPairs = 1 << 18
	var evidence []Evidence
	var waiting []*pair
	for i, next := range order {
		for j, p := range all[next.place] {
			sides := &Sides{Target: &targets[next.place], Feature: ix.at(p.at)}
			e := sides.Target.evidence(sides.Feature)
			e.Sides = sides
			evidence = append(evidence, e)
			waiting = append(waiting, &all[next.place][j])
		}
		isLast := i == len(order)-1
		if len(evidence) == 0 || len(evidence) < batchPairs && !isLast {
			continue
		}
		scores, err := scorer(evidence)
		if err != nil {
			return err
		}
		for j, p := range waiting {
			p.score = scores[j]
		}
		evidence, waiting = evidence[:0], waiting[:0]
	}
	return nil
}

// massRange returns the positions of the features whose masses are near a target's.
func (ix *Index) massRange(t *Target, ppm float64) (from, to int) {
	from = ix.firstNear(t, ppm)
	rest := ix.MassMH[from:]
	return from, from + sort.Search(len(rest), func(i int) bool { return rest[i] > t.MassMH+t.massMargin(ppm) })
}

func (ix *Index) firstNear(t *Target, ppm float64) int {
	least := t.MassMH - t.massMargin(ppm)
	return sort.Search(len(ix.MassMH), func(at int) bool { return ix.MassMH[at] >= least })
}

// massMargin is a little too wide, since within makes the exact test.
func (t *Target) massMargin(ppm float64) float64 { return t.MassMH * (ppm*1e-6 + 1e-12) }

// appendPairs first tests the time alone, which rules out most features. It takes a slightly wider window for that, and one comparison.
// Either of the two in withinNSD holds for half of the features, so the processor would guess their outcome wrong as often.
func (ix *Index) appendPairs(pairs []pair, t *Target, tol Tolerance) []pair {
	most := t.MassMH + t.massMargin(tol.PPM)
	rtMin, width := t.RTMin, tol.NSD*t.SDMin
	width += 1e-9 * (width + math.Abs(rtMin))
	masses, times := ix.MassMH, ix.RTMin[:len(ix.MassMH)]
	for at := ix.firstNear(t, tol.PPM); at < len(masses) && masses[at] <= most; at++ {
		if math.Abs(times[at]-rtMin) <= width && t.within(ix.at(at), tol) {
			pairs = append(pairs, pair{at: at})
		}
	}
	return pairs
}
