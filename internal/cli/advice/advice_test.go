package advice

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"testing"
)

func TestOnlyAKnownCauseGetsAdvice(t *testing.T) {
	table := Table{io.EOF: "try --more", fs.ErrExist: "try --force"}
	for err, want := range map[error]string{
		fmt.Errorf("a.tsv: %w", io.EOF): "a.tsv: EOF; try --more",
		errors.New("EOF"):               "EOF",
		nil:                             "<nil>",
	} {
		if got := table.AddTo(err); fmt.Sprint(got) != want || !errors.Is(got, err) {
			t.Errorf("got %v, want %s", got, want)
		}
	}
}
