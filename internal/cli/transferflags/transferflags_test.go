package transferflags

import (
	"reflect"
	"testing"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/cli/config"
)

func TestFlagsSetTheirFieldsAndSayWhereTheyCameFrom(t *testing.T) {
	t.Setenv("PEPFLEET_SEED", "0x10")
	t.Setenv("PEPFLEET_MISSED", "9")
	cmd := &cobra.Command{Use: "pepfleet"}
	s := settings.Defaults()
	Add(cmd, s.Values(), "missed", "seed", "ident-run", "fdr", "quant-fdr-method")
	if err := cmd.ParseFlags([]string{"-m2", "--ident-run=a,b", "--ident-run=c", "--quant-fdr-method=QVal"}); err != nil {
		t.Fatal(err)
	}
	if err := new(config.File).Apply(cmd); err != nil {
		t.Fatal(err)
	}
	if s.Ident.Missed != 2 || s.Seed != 16 || s.Quant.Method != "qvalue" || s.Ident.FDR != 0.01 {
		t.Errorf("%+v", s)
	}
	typed, inherited := Given(cmd.Flags())
	wantTyped := settings.Options{"missed": {"2"}, "ident-run": {"a,b", "c"}, "quant-fdr-method": {"qvalue"}}
	if !reflect.DeepEqual(typed, wantTyped) || !reflect.DeepEqual(inherited, settings.Options{"seed": {"16"}}) {
		t.Errorf("typed %v, and inherited %v", typed, inherited)
	}
}
