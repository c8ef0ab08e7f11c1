package rows

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/peptide/chem"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestTheFastRowOfAFormIsThatOfTheSteps(t *testing.T) {
	layout, _ := NewLayout(TSV, nil, false)
	layout.ShowForms()
	testkit.Check(t, "300", func(t *rapid.T) {
		seq := []byte(testkit.Letters(t, "GASW", 150, 200))
		start := rapid.Int32Range(0, 149).Draw(t, "start")
		span := peptide.Span{Start: start, End: min(start+rapid.Int32Range(1, 70).Draw(t, "length"), int32(len(seq)))}
		form := &column.Form{Delta: chem.Mass(rapid.Int64Range(-1e12, 1e13).Draw(t, "delta"))}
		slots := rapid.SliceOfN(rapid.Int32Range(0, span.End-span.Start+1), 0, 30).Draw(t, "slots")
		slices.Sort(slots)
		longestTag := rapid.SampledFrom([]int{8, 31, 200}).Draw(t, "longest tag")
		for _, slot := range slots {
			form.Mods = append(form.Mods, chem.Placed{Slot: slot, Mod: &chem.Mod{Tag: testkit.Letters(t, "ab", 1, longestTag)}})
		}
		frameSize := rapid.IntRange(600, 4000).Draw(t, "frame")
		var rows [2]string
		for i, isFast := range []bool{true, false} {
			masses := peptide.NewMasses(peptide.Monoisotopic)
			masses.Load(seq)
			w, _ := NewWriter(layout, masses, peptide.IPC2)
			w.Load([]byte("P1"), seq, "trypsin")
			w.classic.usable = isFast
			memory := &memorySink{frameSize: frameSize}
			out := &output.Frames{Sink: memory, Bytes: memory.Buffer()}
			// Three forms of one peptide are followed by the same span of another protein.
			err := errors.Join(w.WriteForm(out, span, form), w.WriteForm(out, span, &column.Form{Delta: form.Delta}))
			err = errors.Join(err, w.WriteForm(out, span, &column.Form{}))
			w.Load([]byte(strings.Repeat("P", 90)), seq, "trypsin")
			w.classic.usable = isFast
			if err := errors.Join(err, w.WriteForm(out, span, &column.Form{}), out.Flush()); err != nil {
				t.Fatal(err)
			}
			rows[i] = string(memory.sent)
		}
		if rows[0] != rows[1] {
			t.Fatalf("got\n%swant\n%s", rows[0], rows[1])
		}
	})
}
