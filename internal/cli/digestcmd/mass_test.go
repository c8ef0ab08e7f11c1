package digestcmd

import (
	"fmt"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/format/column"
	"github.com/pepfleet/pepfleet/internal/pipeline/mass"
)

func TestTheFlagsOfFragments(t *testing.T) {
	for _, tc := range []struct {
		ions, columns string
		charges       []int
		want          string
	}{
		{want: "[] [1] [sequence peptidoform mass]"},
		{ions: "B y", charges: []int{2, 999}, want: "[b y] [2 999] [peptidoform ion index fragment charge mz]"},
		{ions: "y b Y", charges: []int{2, 1, 2}, want: "[y b] [2 1] "},
		{ions: "q", want: `--fragments: unknown ion "q"`},
		{ions: "b", charges: []int{1, 0}, want: "--charge is from 1 to 999"},
		{ions: "b", charges: []int{1000}, want: "--charge is from 1 to 999"},
		{charges: []int{2}, want: "--charge is for --fragments"},
		{ions: "b", columns: "mz peak", want: "the column peak needs --match"},
		{columns: "mz index", want: "the column index needs --fragments"},
	} {
		var columns []column.Column
		ions, charges, err := parseFragments(strings.Fields(tc.ions), tc.charges)
		if err == nil {
			columns, err = parseMassColumns(strings.Fields(tc.columns), &mass.Settings{Ions: ions})
		}
		got := fmt.Sprint(ions, charges, column.Names(columns))
		if usage.Is(err) {
			got = err.Error()
		}
		if !strings.HasPrefix(got, tc.want) {
			t.Errorf("%+v: got %s", tc, got)
		}
	}
}
