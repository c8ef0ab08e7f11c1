package fasta

import (
	"slices"
	"strings"
	"testing"
)

func TestHeadersInASpreadsheetsQuotes(t *testing.T) {
	want, _ := readAll(strings.NewReader(">P1 a, \"b\"\nMK\n>P2\nGG\n>P3 c, d\nAA\n"), Lenient)
	got, err := readAll(strings.NewReader("\">P1 a, \"\"b\"\"\"\r\nMK\r\n>P2\r\nGG\r\n\">P3 c, d\"\t\r\nAA\r\n"), Lenient)
	if err != nil || len(got) != 3 || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}
