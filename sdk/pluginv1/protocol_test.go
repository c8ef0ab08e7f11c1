package pluginv1

import (
	"math"
	"strings"
	"testing"
)

// expect fails unless err holds want, or is nil if want is empty.
func expect(t *testing.T, err error, want string) {
	t.Helper()
	if (err == nil) != (want == "") || (err != nil && !strings.Contains(err.Error(), want)) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestDescriptions(t *testing.T) {
	for want, change := range map[string]func(*Description){
		"":                  func(*Description) {},
		`the name "1st"`:    func(d *Description) { d.Name = "1st" },
		`the name "aaa`:     func(d *Description) { d.Name = strings.Repeat("a", 65) },
		`the version "1 b"`: func(d *Description) { d.Version = "1 b" },
		"must be one line":  func(d *Description) { d.Summary = "a\nb" },
		"it is neither":     func(d *Description) { d.Columns = nil },
		`the column "RT"`:   func(d *Description) { d.Columns = []string{"RT"} },
		`the column "rt"`:   func(d *Description) { d.Columns = []string{"rt", "rt"} },
		`the option "a.b"`:  func(d *Description) { d.Options = []*Option{{Name: "a.b"}} },
	} {
		description := &Description{Name: "My-scorer_2", Version: "1.0+x", Columns: []string{"rt_ph7"}}
		change(description)
		expect(t, description.Check(), want)
	}
}

func TestAnswers(t *testing.T) {
	expect(t, CheckCuts([]int{1, 3}, 4), "")
	expect(t, CheckCuts([]int{0}, 4), "position 0 is out of range")
	expect(t, CheckCuts([]int{1, 4}, 4), "position 4 is out of range")
	expect(t, CheckCuts([]int{2, 2}, 4), "positions must ascend, but 2 follows 2")
	expect(t, CheckScores([]float64{-1, 0}, 2), "")
	expect(t, CheckScores([]float64{1}, 2), "1 scores where 2 are due")
	expect(t, CheckScores([]float64{1, math.Inf(-1)}, 2), "a score is -Inf")
}
