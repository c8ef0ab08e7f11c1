package plugincmd

import (
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/cli/terminal"
	"github.com/pepfleet/pepfleet/internal/cli/usage"
	"github.com/pepfleet/pepfleet/internal/peptide/enzyme"
	"github.com/pepfleet/pepfleet/sdk/pluginv1"
)

func newCommand(term *terminal.Terminal, source fs.FS) *cobra.Command {
	var checkout string
	cmd := &cobra.Command{
		Use:   "new DIR",
		Short: "Write an enzyme plugin, named after its folder, with a test",
		Long: `Write a Go module with a working enzyme plugin to edit. It holds a copy of
pepfleet's SDK, so it builds wherever Go is installed.`,
		Example: "  pepfleet plugins new dibasic && cd dibasic && go test && go build",
		Args:    cobra.ExactArgs(1),
		RunE:    func(_ *cobra.Command, args []string) error { return writePlugin(term, args[0], source, checkout) },
	}
	cmd.Flags().StringVar(&checkout, "checkout", "", "use the SDK in this `DIR` of pepfleet's source, not a copy")
	return cmd
}

func writePlugin(term *terminal.Terminal, dir string, source fs.FS, checkout string) error {
	absolute, err := filepath.Abs(dir)
	if err != nil {
		return err
	}
	name := filepath.Base(absolute)
	if err := (&pluginv1.Description{Name: name, Version: "1", Enzyme: true}).Check(); err != nil {
		return usage.Errorf("a plugin is named after its folder, but %w", err)
	}
	if entries, _ := os.ReadDir(dir); len(entries) > 0 {
		return fmt.Errorf("%s is not empty; name a new folder", dir)
	}
	s := &scaffold{Name: name, files: map[string]func(io.Writer) error{}}
	if checkout == "" {
		err = s.copySDK(source)
	} else {
		err = s.useCheckout(checkout)
	}
	if err != nil {
		return err
	}
	if err := s.write(dir); err != nil {
		return err
	}
	// A bare name would mean the PSI-MS enzyme, if there is one of that name.
	enzymeName := name
	if entry, err := enzyme.NewRegistry(nil).Find(name); err == nil && entry.OutranksPlugins(name) {
		enzymeName = enzyme.Plugins + ":" + name
	}
	term.Notef("wrote the plugin %s. Edit cut in main.go, then in %s:\n"+
		"  go test && go build\n"+
		"  pepfleet digest -s MAKPGGRDDKA --plugin ./%s -e %s", name, dir, name, enzymeName)
	return nil
}
