package fleet

import (
	"testing"
	"testing/synctest"
	"time"
)

func TestTheBytesUnderWayFollowWhatALinkCarries(t *testing.T) {
	const limit = 1 << 20
	for _, tc := range []struct {
		name  string
		bytes int
		took  time.Duration
		want  int
	}{
		{"a fast answer proves only so much", limit, time.Millisecond, growth * limit},
		{"so does one that a coarse clock cannot time", limit, 0, growth * limit},
		{"a small message proves nothing", 100, time.Millisecond, limit},
		{"a link with room for twice as much", limit, queueingDelay / 2, 2 * limit},
		{"a link that is too full", limit, 4 * queueingDelay, limit / 4},
		{"a link that hardly moves", 100, time.Minute, leastBytesUnderWay},
		{"the memory is bounded", mostBytesUnderWay, time.Millisecond, mostBytesUnderWay},
	} {
		if got := adjusted(limit, tc.bytes, tc.took); got != tc.want {
			t.Errorf("%s: %d bytes, want %d", tc.name, got, tc.want)
		}
	}
}

func TestLostPagesDoNotBlockARouteForEver(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		var route Route
		began := time.Now() // The clock is simulated.
		var sizes []int
		for range 3 {
			size, _, err := route.beginUpload(t.Context(), FrameSize)
			if err != nil {
				t.Fatal(err)
			}
			sizes = append(sizes, size)
		}
		if time.Since(began) != requestTimeout || sizes[0]+sizes[1] != firstUploadBytes || sizes[2] >= sizes[1] {
			t.Errorf("pages of %v bytes were let through in %s", sizes, time.Since(began))
		}
	})
}
