package locate

import "testing"

func TestEnds(t *testing.T) {
	seq := []byte("MAKPERGG*LK")
	sites := []int32{6} // those of trypsin, which does not cut before P
	for _, tc := range []struct {
		from, to         int
		tryptic, atSites Ends
		missed           int
	}{
		{0, 3, Ends{N: true, C: true}, Ends{N: true}, 0},
		{3, 6, Ends{N: true, C: true}, Ends{C: true}, 0},
		{1, 7, Ends{}, Ends{}, 1},
		{6, 8, Ends{N: true, C: true}, Ends{N: true, C: true}, 0},
		{9, 10, Ends{N: true}, Ends{N: true}, 0},
	} {
		flanks := FlanksOf(seq, tc.from, tc.to)
		if got := flanks.Tryptic(); got != tc.tryptic {
			t.Errorf("%s by protti's rule: got %+v", seq[tc.from:tc.to], got)
		}
		if got := flanks.AtSites(sites, tc.from, tc.to); got != tc.atSites {
			t.Errorf("%s by its sites: got %+v", seq[tc.from:tc.to], got)
		}
		if got := Missed(sites, tc.from, tc.to); got != tc.missed {
			t.Errorf("%s: got %d missed cleavages", seq[tc.from:tc.to], got)
		}
		if got := flanks.FollowsFirstMet(tc.from + 1); got != (tc.from == 1) {
			t.Errorf("%s: FollowsFirstMet is %v", seq[tc.from:tc.to], got)
		}
	}
}
