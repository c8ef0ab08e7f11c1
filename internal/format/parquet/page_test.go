package parquet

import "testing"

// FuzzPage begins behind the checksum, which a fuzzer would never get right.
func FuzzPage(f *testing.F) {
	f.Add(uint16(2), []byte("\x80\x01\x04\x02\x02\x02\x00\x00\x00\x00ABC"))
	f.Add(uint16(1), []byte("\x02\x00\x00\x00\x02\x0112345678"))
	f.Fuzz(func(t *testing.T, rows uint16, data []byte) {
		p := Page{rows: int(rows), data: data}
		if text, ends, err := p.Strings(nil); err == nil && (len(ends) != p.rows || rows > 0 && int(ends[rows-1]) != len(text)) {
			t.Errorf("%d rows gave the ends %v in %d bytes", rows, ends, len(text))
		}
		if bools, err := p.Bools(nil); err == nil && len(bools) != p.rows {
			t.Errorf("%d rows gave %d bools", rows, len(bools))
		}
		doubles := 0
		if err := p.Doubles(func(float64) { doubles++ }); err == nil && doubles > p.rows {
			t.Errorf("%d rows gave %d doubles", rows, doubles)
		}
	})
}
