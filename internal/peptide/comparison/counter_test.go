package comparison

import (
	"fmt"
	"slices"
	"testing"

	"github.com/pepfleet/pepfleet/internal/peptide"
)

func TestPeptidesWithOneHashStayTwo(t *testing.T) {
	p := NewProteome([]byte("AAAK\nGGGR\nAAAK\n"))
	c := NewCounter(p, NewMapLayout(p, nil), 0)
	c.Begin([]Setting{{}})
	for protein := range uint32(3) {
		c.buckets[0] = append(c.buckets[0], occurrence{Span: peptide.Span{End: 4}, protein: protein, hash: 7})
	}
	if got := c.Finish()[0]; got.Lengths[4] != 2 || !slices.Equal(got.Unique, []uint32{0, 1, 0}) {
		t.Errorf("%d peptides, of which %v are unique", got.Lengths[4], got.Unique)
	}
}

func TestTheHashIgnoresWhatFollowsAPeptide(t *testing.T) {
	seq := []byte("ACDEFGHIKLMNPQRSTVWYACDEFGHI")
	for n := 1; n <= 20; n++ {
		if hash(seq[:n]) != hash(seq[:n:n]) {
			t.Errorf("%s has two hashes", seq[:n])
		}
	}
}

func TestGrid(t *testing.T) {
	for _, tc := range []struct {
		missed, least, most []int
		want                string
	}{
		{nil, nil, nil, "[{0 0 0}]"},
		{[]int{2, 0, 2}, []int{7}, nil, "[{2 7 0} {0 7 0}]"},
		{nil, []int{6, 7}, []int{30, 50}, "[{0 6 30} {0 6 50} {0 7 30} {0 7 50}]"},
		{nil, []int{7, 31}, []int{30, 0}, "[{0 7 30} {0 7 0} {0 31 0}]"},
	} {
		if got := fmt.Sprint(slices.Collect(Grid(tc.missed, tc.least, tc.most))); got != tc.want {
			t.Errorf("%+v: got %s", tc, got)
		}
	}
}
