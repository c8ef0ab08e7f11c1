package gcpace

import "testing"

func TestASmallHeapGetsHeadroomAndALargeOneItsShare(t *testing.T) {
	const mb = 1 << 20
	for _, tc := range []struct {
		live      uint64
		forWorker bool
		want      int
	}{
		{0, false, 400}, {12 * mb, false, 200}, {12 * mb, true, 160},
		{200 * mb, false, 106}, {250 * mb, false, 84}, {2000 * mb, false, 60}, {2000 * mb, true, 60},
	} {
		if got := percent(tc.live, tc.forWorker); got != tc.want {
			t.Errorf("%+v: got %d", tc, got)
		}
	}
}
