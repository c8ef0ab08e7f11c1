package index

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/pepindex"
)

func TestRecordsAreReadAsWrittenOnBothSidesOfTheShortForm(t *testing.T) {
	for _, length := range []int{1, longest, longest + 1} {
		for _, protein := range []uint64{0, 1<<40 - 1, 1 << 40} {
			text := bytes.Repeat([]byte("A"), length)
			for _, row := range []pepindex.Row{
				{Key: 7, Sequence: text, Count: 1},
				{Key: 7, Sequence: []byte("K"), Proteins: text, Count: 1},
				{Key: 7, Sequence: []byte("I"), Spellings: []byte("I;L"), Proteins: text, Count: 1},
			} {
				want, got := record{row, protein, protein}, record{}
				run := want.appendTo(nil)
				if rest, err := got.read(run); err != nil || len(rest) > 0 || fmt.Sprint(got) != fmt.Sprint(want) {
					t.Errorf("length %d, protein %d: the record has changed (%v)", length, protein, err)
				}
				if _, err := got.read(run[:len(run)-1]); err == nil {
					t.Errorf("length %d, protein %d: a record that is cut short was read", length, protein)
				}
			}
		}
	}
}
