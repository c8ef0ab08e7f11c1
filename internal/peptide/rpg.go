package peptide

import "slices"

// Exhaustive is RPG's concurrent digest. Each cutter in turn cuts every
// fragment, seen as a sequence of its own, until a round changes nothing. Since
// a cut takes context away, the result can depend on the cutters' order.
type Exhaustive []Cutter

// AppendSites implements Cutter.
func (e Exhaustive) AppendSites(dst []int32, seq []byte) []int32 {
	// A task is a fragment, the cutter whose turn it is, and how many cutters in a row have left it whole.
	type task struct {
		start, end  int32
		turn, uncut int
	}
	var sites []int32
	for stack := []task{{end: int32(len(seq))}}; len(stack) > 0; {
		t := stack[len(stack)-1]
		stack = stack[:len(stack)-1]
		if t.uncut == len(e) {
			if t.start > 0 {
				dst = append(dst, t.start)
			}
			continue
		}
		sites = e[t.turn].AppendSites(sites[:0], seq[t.start:t.end])
		next := task{start: t.start, end: t.end, turn: (t.turn + 1) % len(e)}
		if len(sites) == 0 {
			next.uncut = t.uncut + 1
		}
		for _, site := range slices.Backward(sites) {
			stack = append(stack, task{start: t.start + site, end: next.end, turn: next.turn})
			next.end = t.start + site
		}
		stack = append(stack, next)
	}
	return dst
}

// Sites is a Cutter whose answer is already known.
type Sites []int32

// AppendSites implements Cutter.
func (s *Sites) AppendSites(dst []int32, _ []byte) []int32 { return append(dst, *s...) }
