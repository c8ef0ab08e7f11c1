package text

import (
	"bytes"
	"io"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
)

// endless repeats its bytes for ever.
type endless struct {
	unit []byte
	at   int
}

func (e *endless) Read(p []byte) (int, error) {
	n := copy(p, e.unit[e.at:])
	e.at = (e.at + n) % len(e.unit)
	return n, nil
}

func TestEndlessInputIsRefused(t *testing.T) {
	encoder, _ := zstd.NewWriter(nil)
	for want, unit := range map[string][]byte{
		"the line is over 1 MB long":    bytes.Repeat([]byte("A"), 4096),
		"empty lines follow each other": bytes.Repeat([]byte("\r\n"), 4096),
		"over 1000 times its size":      encoder.EncodeAll(bytes.Repeat([]byte(strings.Repeat("A", 4095)+"\n"), 256), nil),
		"a window of over 128 MB":       []byte("\x28\xb5\x2f\xfd\x00\xa8\x09\x00\x00A"),
	} {
		r, err := NewReader(io.LimitReader(&endless{unit: unit}, 1<<24))
		if err == nil {
			for lines := NewLines(r, 1<<20); err == nil; {
				_, err = lines.Next()
			}
			r.Close()
		}
		if !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
