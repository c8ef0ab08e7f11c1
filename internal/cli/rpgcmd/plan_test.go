package rpgcmd

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
)

// answering returns a prompter that is given these lines, for a user who has no enzymes of their own.
func answering(t *testing.T, lines string) *prompter {
	t.Helper()
	home := t.TempDir()
	t.Setenv("HOME", home)
	t.Setenv("USERPROFILE", home)
	stderr, err := os.Create(filepath.Join(home, "stderr"))
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = stderr.Close() })
	return &prompter{ctx: t.Context(), in: bufio.NewScanner(strings.NewReader(lines)), out: io.Discard, term: terminal.New(stderr)}
}

// planned returns each mix as name/missed/miscleavage of its enzymes, or the error as it is printed.
func planned(f enzymeOptions, p *prompter) string {
	plan, err := newEnzymePlan(f)
	if err == nil {
		err = plan.complete(p)
	}
	if printed, ok := errors.AsType[rpgError](err); ok {
		return printed.Prefix() + err.Error()
	} else if err != nil {
		return err.Error()
	}
	var mixes [][]string
	for _, mix := range plan.mixes() {
		var words []string
		for _, e := range mix {
			words = append(words, fmt.Sprintf("%s/%d/%g", e.Name, e.Missed, e.Miscleavage))
		}
		mixes = append(mixes, words)
	}
	return fmt.Sprint(mixes)
}

func TestValuesArePairedWithEnzymesByPosition(t *testing.T) {
	two := []string{"1", "Trypsin"}
	for _, tc := range []struct {
		flags         enzymeOptions
		answers, want string
	}{
		{flags: enzymeOptions{enzymes: two, miscleavage: []string{"50"}}, want: "[[Arg-C/0/0.5] [Trypsin/0/0]]"},
		{
			flags: enzymeOptions{enzymes: two, theoretical: []string{"1", "99999999999999999999", "3"}},
			want:  "[[Arg-C/1/0] [Trypsin/2147483647/0]]",
		},
		{flags: enzymeOptions{enzymes: two, miscleavage: []string{"50"}, mode: "c"}, want: "[[Arg-C/0/0 Trypsin/0/0]]"},
		{flags: enzymeOptions{enzymes: two, theoretical: []string{"1"}, mode: "c"}, want: "argument -t/--theoretical: not allowed"},
		{flags: enzymeOptions{enzymes: []string{"999"}}, want: "Input Error: id 999 does not correspond"},
		{flags: enzymeOptions{miscleavage: []string{"much"}}, want: "Type Error: "},
		{flags: enzymeOptions{miscleavage: []string{"NaN"}}, want: "Value Error: "},
		{flags: enzymeOptions{miscleavage: []string{"100.1"}}, want: "Value Error: "},
		{flags: enzymeOptions{theoretical: []string{"1.5"}}, want: "Type Error: "},
		{flags: enzymeOptions{theoretical: []string{"-1"}}, want: "Value Error: "},
		{answers: "\n999\n1 Trypsin\n200\n0 25\n", want: "[[Arg-C/0/0] [Trypsin/0/0.25]]"},
		{answers: "q\n", want: errQuit.Error()},
		{answers: "1\n", want: `the input ended with no answer to "Percentage`},
	} {
		if got := planned(tc.flags, answering(t, tc.answers)); !strings.HasPrefix(got, tc.want) {
			t.Errorf("got %q, want %q", got, tc.want)
		}
	}
}

func TestSettingsAreShownAsPythonShowsThem(t *testing.T) {
	plan := enzymePlan{enzymes: []enzyme.Enzyme{{Name: "A"}, {Name: "B's"}, {Name: "C"}}, miscleavage: []float64{5, 1.25}}
	const want = "Enzyme(s) used: ['A', \"B's\", 'C']\nMode: sequential\nmiscleavage ratio: [5.0, 1.25, 0]\n"
	if got := plan.describe(); got != want {
		t.Errorf("got %q", got)
	}
}

func TestOnlyValidRulesAreTaken(t *testing.T) {
	var got enzyme.Definition
	askForRules(answering(t, "what\nc\nH\n(H,)\ne\nq\ne\n(H,)(P)\nq\n"), &got)
	if !slices.Equal(got.Rules, []string{"(H,)"}) || !slices.Equal(got.Exceptions, []string{"(H,)(P)"}) {
		t.Errorf("got %+v", got)
	}
}

func TestAFileIsNotReplacedUnasked(t *testing.T) {
	t.Chdir(t.TempDir())
	if err := os.WriteFile("old.csv", nil, 0o600); err != nil {
		t.Fatal(err)
	}
	for answers, want := range map[string]string{"y\n": "old.csv", "n\n\nnew\n": "new.csv", "n\nold\nn\nnew.txt\n": "new.txt", "": ""} {
		f := options{output: "old", format: "csv"}
		if got := f.outputName(answering(t, answers)); got != want {
			t.Errorf("after %q: got %q, want %q", answers, got, want)
		}
	}
}
