package terminal

import (
	"errors"
	"os"
	"path/filepath"
	"regexp"
	"testing"

	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestMessagesAreLinesOrRecordsWithoutPasswords(t *testing.T) {
	for _, tc := range []struct {
		quiet               bool
		format, level, want string
	}{
		{want: "^done\nwarning: odd\npepfleet: no nats://host\n$"},
		{quiet: true, want: "^warning: odd\npepfleet: no nats://host\n$"},
		{level: "error", want: `^time=\S+ level=ERROR msg="no nats://host"\n$`},
		{quiet: true, format: "json", want: `^{.*"level":"WARN","msg":"odd"}\n{.*"level":"ERROR","msg":"no nats://host"}\n$`},
	} {
		out, err := os.Create(filepath.Join(t.TempDir(), "stderr"))
		if err != nil {
			t.Fatal(err)
		}
		term := New(out)
		term.Quiet = tc.quiet
		if err := term.UseLog(tc.format, tc.level); err != nil {
			t.Fatal(err)
		}
		if update, _ := term.Progress(10, "row"); update != nil {
			t.Error("a file would get a progress bar")
		}
		term.Notef("done")
		term.Warn("odd")
		term.Error("pepfleet: ", errors.New("no nats://user:secret@host"))
		out.Close()
		if got := testkit.Read(t, out.Name()); !regexp.MustCompile(tc.want).MatchString(got) {
			t.Errorf("%+v: got %q", tc, got)
		}
	}
}

func TestAnUnknownLogIsAUsageError(t *testing.T) {
	if term := New(nil); !usage.Is(term.UseLog("xml", "")) || !usage.Is(term.UseLog("", "loud")) {
		t.Error("it was accepted")
	}
}
