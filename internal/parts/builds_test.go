package parts

import (
	"strings"
	"testing"

	"github.com/pepfleet/pepfleet/internal/plugin"
)

func TestPartsResumeOnlyWithTheirBuildUnlessNoneWasRecorded(t *testing.T) {
	planOf := func(build string) Plan {
		return Plan{Kind: "test", Parameters: []byte(`{"scorers":[{"name":"a","version":"1\""` + build + `,"columns":1}]}`)}
	}
	const none, first, second = "", `,"sha256":"aa"`, `,"sha256":"aa+bb"`
	for _, tc := range []struct{ earlier, now, want string }{
		{first, first, ""},
		{first, second, "other settings (scorers)"},
		{none, second, "does not record which builds"},
	} {
		dir := t.TempDir()
		earlier := must(Open(t.Context(), dir, planOf(tc.earlier)))
		must(work(t, earlier, func() {}))
		earlier.Close()

		said := ""
		ledger, err := Open(plugin.WithWarnings(t.Context(), func(warning string) { said = warning }), dir, planOf(tc.now))
		if err != nil {
			said = err.Error()
		} else {
			complete(t, ledger, func() { t.Error("the part was made again") })
			ledger.Close()
		}
		if !strings.Contains(said, tc.want) || tc.want == "" && said != "" {
			t.Errorf("%s after %s: got %q, want %q", tc.now, tc.earlier, said, tc.want)
		}
	}
}
