package occurrence

import (
	"bytes"
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"sync"
	"testing"

	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/format/output"
	"github.com/pepfleet/pepfleet/internal/peptide"
	"github.com/pepfleet/pepfleet/internal/recipe"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// randomRecords returns packed records, and what describe says of those of each mass.
func randomRecords(t *testing.T) ([]byte, map[peptide.Mass][]string) {
	random := rand.New(rand.NewPCG(1, 0))
	var packed bytes.Buffer
	frames := &output.Frames{Sink: output.NewSink(&packed)}
	masses := peptide.NewMasses(peptide.Monoisotopic)
	w := NewWriter(Options{}, recipe.Default(), masses)
	want := map[peptide.Mass][]string{}
	for i := range 2000 {
		seq := make([]byte, 1+random.IntN(6))
		for j := range seq {
			seq[j] = "AGW"[random.IntN(3)]
		}
		if i%100 == 0 {
			seq = bytes.Repeat(seq, 300) // heavier than the last bin begins
		}
		masses.Load(seq)
		w.Load(fmt.Append(nil, "P", i), seq, "")
		check(t, w.WriteForm(frames, peptide.Span{End: int32(len(seq))}, &column.Form{}))
		mass, _ := masses.Of(0, int32(len(seq)))
		want[mass] = append(want[mass], fmt.Sprintf("P%d %s", i, seq))
	}
	check(t, frames.Flush())
	return packed.Bytes(), want
}

func TestRecordsOfOneMassMeetInOneBatchInTheirOrder(t *testing.T) {
	packed, want := randomRecords(t)
	b, err := NewBins(t.TempDir())
	check(t, err)
	defer b.Close()
	b.RunBytes, b.BatchBytes = 5000, 2000
	var writing sync.WaitGroup
	for piece := range slices.Chunk(packed, 777) {
		finish, err := b.Place(piece)
		check(t, err)
		if finish != nil {
			writing.Go(func() {
				if err := finish(); err != nil {
					t.Error(err)
				}
			})
		}
	}
	writing.Wait()
	check(t, b.Finish())
	got := map[peptide.Mass][]string{}
	batchOf := map[peptide.Mass]int{}
	batches := 0
	check(t, b.Each(func(batch []byte) error {
		batches++
		_, err := (&Stream{Take: func(r *Record) error {
			if earlier := batchOf[r.Mass]; earlier != 0 && earlier != batches {
				t.Errorf("%s is in two batches", r.Sequence)
			}
			batchOf[r.Mass] = batches
			got[r.Mass] = append(got[r.Mass], fmt.Sprintf("%s %s", r.Owner, r.Sequence))
			return nil
		}}).Write(batch)
		return err
	}))
	if len(b.runs) < 5 || batches < 5 || !reflect.DeepEqual(got, want) {
		t.Errorf("%d runs and %d batches, with %d masses of %d", len(b.runs), batches, len(got), len(want))
	}
}

func TestARecordThatIsCutShortIsRefused(t *testing.T) {
	packed, _ := randomRecords(t)
	b, err := NewBins(t.TempDir())
	check(t, err)
	defer b.Close()
	_, err = b.Write(packed[:len(packed)-1])
	check(t, err)
	if b.Finish() == nil {
		t.Error("no error")
	}
}
