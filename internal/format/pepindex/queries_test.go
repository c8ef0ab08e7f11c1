package pepindex

import (
	"bytes"
	"fmt"
	"io"
	"strings"
	"testing"
)

func readQueries(data []byte) (queries []Query, empty int, err error) {
	return Settings{}.ReadQueries(io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data))), "q")
}

func TestReadQueries(t *testing.T) {
	for data, want := range map[string]string{
		"peptideK\n\n 512.5 \n":   "PEPTIDEK 512.5 (0 empty)",
		"id,sequence\n1,AK\n2,\n": "AK (1 empty)",
		"id;mass\n1;512,25\n":     "512.25 (0 empty)",
		"AK\n-3\n":                `q:2: "-3" is not a mass`,
		"AK\nK.AK.R\n":            `q:2: "K.AK.R" is not a peptide`,
		"a,b\n1,2\n":              "q:1: expected one peptide or mass on each line",
		"id,sequence\n1,512.25\n": `"512.25" does not belong in the column sequence`,
	} {
		queries, empty, err := readQueries([]byte(data))
		got := ""
		for _, q := range queries {
			got += strings.TrimSuffix(fmt.Sprintf("%s%g", q.Sequence, q.Daltons), "0") + " "
		}
		got += fmt.Sprintf("(%d empty)", empty)
		if err == nil && got != want || err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%q gives %q, %v; want %q", data, got, err, want)
		}
	}
}

func TestSequencesAreAnsweredInOrderAndMassesFromTheLightest(t *testing.T) {
	f, _ := fixture(t)
	index, err := NewReader(f, "db")
	if err != nil {
		t.Fatal(err)
	}
	queries, _, _ := readQueries([]byte("520.2\nACDR\nGGK\n472.3\nGGVLK\nWWWK\n472.31\n"))
	bySequence, byMass := SplitQueries(queries)
	var answers []string
	found := func(row *Row, q *Query) error {
		answers = append(answers, q.Text+"="+string(row.Sequence))
		return nil
	}
	absent, hidden, err := index.FindSequences(t.Context(), bySequence, found)
	if err != nil || strings.Join(absent, " ") != "GGK WWWK" || hidden != 1 {
		t.Errorf("absent %s, hidden %d: %v", absent, hidden, err)
	}
	// The three masses are 12.3, 2.0 and 19.2 ppm away from those of the index.
	err = index.FindMasses(t.Context(), byMass, 15, found)
	if got := strings.Join(answers, " "); err != nil || got != "ACDR=ACDR GGVLK=GGVIK 472.3=GGVIK 472.3=GIVGK 520.2=ACDR 520.2=ADCR" {
		t.Errorf("got %s: %v", got, err)
	}
}

func FuzzQueries(f *testing.F) {
	for _, seed := range []string{"PEPTIDE\n\n512.3\n", "sequence\nAAK\n", "id;mass\n1;512,3\n", "a,b\n1,2\n"} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		queries, _, err := readQueries(data)
		for _, q := range queries {
			if err == nil && (len(q.Sequence) > 0) == (q.Daltons > 0) {
				t.Errorf("%+v is neither a sequence nor a mass", q)
			}
		}
	})
}
