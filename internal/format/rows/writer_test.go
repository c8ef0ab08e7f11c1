package rows

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

type memorySink struct {
	sent      []byte
	frameSize int
}

// Buffer is dirty, as a recycled frame may be.
func (m *memorySink) Buffer() []byte { return bytes.Repeat([]byte("?"), m.frameSize)[:0:m.frameSize] }

func (m *memorySink) Send(frame []byte) error {
	m.sent = append(m.sent, frame...)
	return nil
}

// fataler is a *testing.T or a *rapid.T.
type fataler interface{ Fatal(...any) }

func render(t fataler, format Format, columns []string, frameSize int, header, seq string, spans ...peptide.Span) string {
	layout, err := NewLayout(format, columns, false)
	if err != nil {
		t.Fatal(err)
	}
	masses := peptide.NewMasses(peptide.Monoisotopic)
	masses.Load([]byte(seq))
	w, err := NewWriter(layout, masses, peptide.IPC2)
	if err != nil {
		t.Fatal(err)
	}
	w.Load([]byte(header), []byte(seq), "trypsin")
	memory := &memorySink{frameSize: frameSize}
	out := &output.Frames{Sink: memory}
	if w.Write(out, spans) != nil || w.Flush(out) != nil || out.Flush() != nil {
		t.Fatal("cannot write")
	}
	return string(memory.sent)
}

func TestDefaultRowsAgreeWithSprintf(t *testing.T) {
	testkit.Check(t, "500", func(t *rapid.T) {
		name := testkit.Letters(t, "ab|", 1, 120)
		lead := strings.Repeat("G", rapid.SampledFrom([]int{0, 90, 9900}).Draw(t, "lead"))
		seq := lead + testkit.Letters(t, "GGAAWWWWWWWWWWWWWWWWX", 200, 300)
		masses := peptide.NewMasses(peptide.Monoisotopic)
		masses.Load([]byte(seq))
		var spans []peptide.Span
		want := map[Format]string{}
		for range rapid.IntRange(1, 30).Draw(t, "rows") {
			start := int32(len(seq) - rapid.IntRange(1, 200).Draw(t, "start"))
			end := min(start+rapid.Int32Range(1, 90).Draw(t, "length"), int32(len(seq)))
			missed := rapid.Int32Range(0, 11).Draw(t, "missed")
			spans = append(spans, peptide.Span{Start: start, End: end, Missed: missed})
			mass, jsonMass := "", "null"
			if nano, ok := masses.Of(start, end); ok {
				mass = fmt.Sprintf("%d.%05d", (nano+5000)/1e9, (nano+5000)%1e9/1e4)
				jsonMass = mass
			}
			want[TSV] += fmt.Sprintf("%s\t%d\t%d\t%d\t%s\t%s\n", name, start+1, end, missed, seq[start:end], mass)
			want[FASTA] += fmt.Sprintf(">%s|%d-%d\n%s\n", name, start+1, end, seq[start:end])
			want[JSONL] += fmt.Sprintf(`{"protein":%q,"start":%d,"end":%d,"missed":%d,"sequence":%q,"mass":%s}`+"\n",
				name, start+1, end, missed, seq[start:end], jsonMass)
		}
		want[CSV] = strings.ReplaceAll(want[TSV], "\t", ",")
		frameSize := rapid.SampledFrom([]int{1, 500, 1000, 1 << 14}).Draw(t, "frame")
		for _, format := range []Format{TSV, CSV, FASTA, JSONL} {
			if got := render(t, format, nil, frameSize, name+" more", seq, spans...); got != want[format] {
				t.Fatalf("got\n%swant\n%s", got, want[format])
			}
		}
	})
}

func TestDescriptionsSurvive(t *testing.T) {
	testkit.Check(t, "300", func(t *rapid.T) {
		description := testkit.Letters(t, `a"\é`, 1, 1) + testkit.Letters(t, "a ,;'\"\\\t\x01é<", 0, 50)
		row := func(format Format) string {
			return render(t, format, []string{"description", "sequence"}, 64, "p "+description, "MK", peptide.Span{End: 2})
		}
		var object map[string]string
		if err := json.Unmarshal([]byte(row(JSONL)), &object); err != nil || object["description"] != description {
			t.Fatalf("JSON: %s", row(JSONL))
		}
		fields, err := csv.NewReader(strings.NewReader(row(CSV))).Read()
		if err != nil || !slices.Equal(fields, []string{description, "MK"}) {
			t.Fatalf("CSV: %s", row(CSV))
		}
		tsv := csv.NewReader(strings.NewReader(row(TSV)))
		tsv.Comma, tsv.LazyQuotes = '\t', true
		if fields, err := tsv.Read(); err != nil || !slices.Equal(fields, []string{strings.ReplaceAll(description, "\t", " "), "MK"}) {
			t.Fatalf("TSV: %s", row(TSV))
		}
		if row(FASTA) != ">p|1-2 description="+description+"\nMK\n" {
			t.Fatalf("FASTA: %s", row(FASTA))
		}
	})
}

func TestFormulasStayTextInCSV(t *testing.T) {
	got := render(t, CSV, []string{"protein", "description", "aa_before", "gravy"}, 64, "=1+1 @SUM(A1,B1)", "K", peptide.Span{End: 1})
	if want := `'=1+1,"'@SUM(A1,B1)",-,-3.9000` + "\n"; got != want {
		t.Errorf("got %s", got)
	}
}

type discard struct{ frame []byte }

func (d discard) Buffer() []byte  { return d.frame }
func (discard) Send([]byte) error { return nil }

func BenchmarkWriter(b *testing.B) {
	seq := bytes.Repeat([]byte("ACDEFGHIKLMNPQRSTVWY"), 40)
	var spans []peptide.Span
	for i := range int32(200) {
		spans = append(spans, peptide.Span{Start: 3 * i, End: 3*i + 7 + i*7%40, Missed: i % 3})
	}
	masses := peptide.NewMasses(peptide.Monoisotopic)
	masses.Load(seq)
	for _, format := range []Format{TSV, FASTA} {
		for _, path := range []string{"classic", "steps"} {
			b.Run(string(format)+"/"+path, func(b *testing.B) {
				layout, _ := NewLayout(format, nil, false)
				w, _ := NewWriter(layout, masses, peptide.IPC2)
				w.Load([]byte("sp|P12345|NAME_YEAST"), seq, "trypsin")
				w.classic.usable = path == "classic"
				out := &output.Frames{Sink: discard{make([]byte, 0, 256<<10)}}
				b.ReportAllocs()
				for b.Loop() {
					_ = w.Write(out, spans)
				}
			})
		}
	}
}

func TestALoneEmptyProteinColumnIsNotABlankLineInCSV(t *testing.T) {
	got := render(t, CSV, []string{"gene"}, 1<<12, "P1", "AKGR", peptide.Span{End: 2}, peptide.Span{Start: 2, End: 4})
	if want := "\"\"\n\"\"\n"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}
