package lists

import (
	"bytes"
	"testing"
)

func TestAppendShortIsAppend(t *testing.T) {
	letters := []byte("abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ")
	for length := range ShortBytes + 3 {
		for _, textRoom := range []int{length, max(length, ShortBytes-1), len(letters)} {
			for room := range ShortBytes + 3 {
				text := letters[:length:textRoom]
				dst := append(make([]byte, 0, 3+room), "123"...)
				if got, want := AppendShort(dst, text), append([]byte("123"), text...); !bytes.Equal(got, want) {
					t.Fatalf("with room for %d bytes: got %q, want %q", room, got, want)
				}
			}
		}
	}
}
