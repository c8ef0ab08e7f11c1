package peptide

import "sort"

const (
	// batchSize keeps a batch of spans in the fastest cache.
	batchSize = 256
	// fewEnds is the most ends that offerSpecific takes for one start. A batch has room for that many beyond batchSize.
	fewEnds = 8
)

// spanFilter applies the limits to candidate peptides, and counts and batches them.
type spanFilter struct {
	limits               Limits
	minLength, maxLength int32
	masses               *Masses
	// probabilities are loaded only if minProbability is above 0. likely is memory for the ends that reach that.
	minProbability float64
	probabilities  Probabilities
	likely         []bond

	yield func([]Span) error
	// weigh says that length alone does not decide what becomes of this protein's peptides.
	weigh bool
	tally Tally
	err   error
	// The first n spans of batch wait to be yielded.
	n     int
	batch [batchSize + fewEnds]Span
}

func newSpanFilter(limits Limits, masses *Masses) spanFilter {
	s := spanFilter{limits: limits, masses: masses, minLength: int32(min(limits.MinLength, Unlimited)), maxLength: Unlimited}
	if limits.MaxLength != 0 {
		s.maxLength = max(s.minLength-1, int32(min(limits.MaxLength, Unlimited)))
	}
	return s
}

func (s *spanFilter) begin(yield func([]Span) error) {
	s.yield = yield
	s.tally, s.err = Tally{}, nil
	s.weigh = s.limits.ByMass() || !s.masses.complete()
}

func (s *spanFilter) flush() {
	s.tally.Peptides += int64(s.n)
	if s.yield != nil && s.n > 0 && s.err == nil {
		s.err = s.yield(s.batch[:s.n])
	}
	s.n = 0
}

// offerSpecific is a faster offer for the usual digest, in which peptides run from each cut in [from, to) to
// the next missed+1 cuts, and are limited only by length. A branch on a length could not be predicted, so the
// loop writes every span, and uses the sign bits of the differences to decide whether to keep it.
func (s *spanFilter) offerSpecific(cuts []bond, missed int, from, to int32) {
	first := sort.Search(len(cuts)-1, func(i int) bool { return cuts[i].at >= from })
	for i := first; i < len(cuts)-1 && cuts[i].at < to && s.err == nil; i++ {
		start := cuts[i].at
		passed := sitesThrough(cuts, i)
		ends := cuts[i+1 : min(i+2+missed, len(cuts))]
		n, short := s.n, 0
		for _, end := range ends {
			s.batch[n] = Span{start, end.at, end.sitesBefore - passed}
			below, above := end.at-start-s.minLength, s.maxLength-(end.at-start)
			short += int(uint32(below) >> 31)
			n += int(^uint32(below|above) >> 31)
		}
		s.tally.TooShort += int64(short)
		s.tally.TooLong += int64(len(ends) - short - (n - s.n))
		s.n = n
		if n >= batchSize {
			s.flush()
		}
	}
}

// offer takes the peptides from start to each of ends, which ascend. passed
// counts the chain's sites up to and including start. Length and mass grow
// with the end, so those that pass are found by binary search.
func (s *spanFilter) offer(start, passed int32, ends []bond) {
	ends = dropFirst(ends, &s.tally.TooShort, func(end int32) bool { return end-start < s.minLength })
	ends = dropLast(ends, &s.tally.TooLong, func(end int32) bool { return end-start > s.maxLength })
	massless := func(end int32) bool { return !s.masses.Known(start, end) }
	mass := func(end int32) Mass {
		m, _ := s.masses.Of(start, end)
		return m
	}
	if s.limits.ByMass() {
		ends = dropLast(ends, &s.tally.Unweighable, massless)
		ends = dropFirst(ends, &s.tally.TooLight, func(end int32) bool { return mass(end) < s.limits.MinMass })
		if s.limits.MaxMass != 0 {
			ends = dropLast(ends, &s.tally.TooHeavy, func(end int32) bool { return mass(end) > s.limits.MaxMass })
		}
	}
	if s.minProbability > 0 {
		s.likely = s.probabilities.appendLikely(s.likely[:0], start, ends, s.minProbability)
		s.tally.Improbable += int64(len(ends) - len(s.likely))
		ends = s.likely
	}
	if s.weigh && !s.limits.ByMass() {
		dropLast(ends, &s.tally.Massless, massless)
	}
	if s.yield == nil {
		s.tally.Peptides += int64(len(ends))
		return
	}
	for _, end := range ends {
		s.batch[s.n] = Span{start, end.at, end.sitesBefore - passed}
		s.n++
		if s.n >= batchSize {
			s.flush()
			if s.err != nil {
				return
			}
		}
	}
}

// dropFirst counts and removes the ends that fail, which must all come before those that pass.
func dropFirst(ends []bond, dropped *int64, fails func(end int32) bool) []bond {
	n := sort.Search(len(ends), func(i int) bool { return !fails(ends[i].at) })
	*dropped += int64(n)
	return ends[n:]
}

// dropLast counts and removes the ends that fail, which must all come after those that pass.
func dropLast(ends []bond, dropped *int64, fails func(end int32) bool) []bond {
	n := sort.Search(len(ends), func(i int) bool { return fails(ends[i].at) })
	*dropped += int64(len(ends) - n)
	return ends[:n]
}
