package pluginflags

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/pepfleet/pepfleet/internal/testkit"
)

func TestBadFlagsAreRefused(t *testing.T) {
	for args, want := range map[string]string{
		"--plugin-timeout 0s":         "--plugin-timeout must be above 0",
		"--plugin-start-timeout 0s":   "--plugin-start-timeout must be above 0",
		"--plugin-env KEY=value":      `"KEY": give only the name`,
		"--plugin-sha256 abcd":        "expected 64 hexadecimal digits",
		"--plugin-option threshold=3": "expected PLUGIN.OPTION=VALUE",
		"--plugin-dir absent":         "cannot read the plugin folder",
		"--plugin-option pwm.a=3":     `there is no plugin "pwm"`,
	} {
		plugins, err := open(t, "--plugin-dir "+t.TempDir()+" "+args)
		if err == nil {
			err = plugins.CheckOptionsHaveOwners(t.Context())
		}
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", args, err, want)
		}
	}
}

func open(t *testing.T, args string) (*Flags, error) {
	t.Helper()
	plugins := New(func(message string) { t.Errorf("warning: %s", message) })
	t.Cleanup(plugins.Close)
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	plugins.Add(flags)
	if err := flags.Parse(strings.Fields(args)); err != nil {
		t.Fatal(err)
	}
	return plugins, plugins.Open(t.Context(), t.TempDir())
}

func TestAPluginOfTheFolderIsFoundByNameAndKind(t *testing.T) {
	dir := t.TempDir()
	build := exec.Command("go", "build", "-o", dir+string(os.PathSeparator), "./plugins/pwm")
	build.Dir = testkit.Root(t)
	if out, err := build.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	threshold := testkit.WriteFile(t, "threshold", "3")
	plugins, err := open(t, fmt.Sprintf("--plugin-dir %s --plugin-option PWM.threshold=@%s", dir, threshold))
	if err != nil || len(plugins.Loaded()) > 0 {
		t.Fatalf("got %v, and %d plugins before any was wanted", err, len(plugins.Loaded()))
	}
	p, ref, err := plugins.Use(t.Context(), "pwm", Enzyme)
	if err != nil || filepath.Dir(p.Path) != dir || ref.Options["threshold"] != "3" {
		t.Errorf("got %v, %v", ref, err)
	}
	for name, want := range map[string]string{"pwm": "(pwm is only: enzyme)", "pwn": "did you mean pwm"} {
		if _, err := plugins.Find(t.Context(), name, MatchScorer); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", name, err, want)
		}
	}
}
