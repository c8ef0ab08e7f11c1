package rows

import (
	"math"
	"strconv"
	"testing"
)

func TestWholeNumbersAreWrittenAsByStrconv(t *testing.T) {
	values := []uint64{math.MaxUint64}
	for power := uint64(1); power <= 1e18; power *= 10 {
		values = append(values, power-1, power, power+1, 7*power+power/3)
	}
	for _, v := range values {
		buf := make([]byte, 1+numberRoom)
		put := putLarge
		if v < smallLimit {
			put = putSmall
		}
		if got := string(buf[1:put(buf, 1, v)]); got != strconv.FormatUint(v, 10) {
			t.Errorf("%d is written as %q", v, got)
		}
	}
}
