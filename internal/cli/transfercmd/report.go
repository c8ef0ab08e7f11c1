package transfercmd

import (
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/pepfleet/pepfleet/internal/analysis/folder"
	"github.com/pepfleet/pepfleet/internal/analysis/settings"
	"github.com/pepfleet/pepfleet/internal/cli/config"
	"github.com/pepfleet/pepfleet/internal/cli/files"
	"github.com/pepfleet/pepfleet/internal/cli/pluginflags"
	"github.com/pepfleet/pepfleet/internal/cli/terminal"
)

// Report returns the command report.
func Report(term *terminal.Terminal, plugins *pluginflags.Flags) *cobra.Command {
	var name string
	cmd := &cobra.Command{
		Use:     "report DIR [-o FILE]",
		Short:   "Draw the report of a saved transfer again",
		Long:    "Write report.html from the output folder of a transfer. The original files are not needed.",
		Example: "  pepfleet report result",
		Args:    cobra.ExactArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if name == "" {
				name = filepath.Join(args[0], folder.ReportFile)
				if err := folder.Layout(settings.Settings{}).CheckReplaceable(args[0], folder.ReportFile); err != nil {
					return err
				}
			}
			result, err := recompute(cmd.Context(), term, plugins, args[0])
			if err != nil {
				return err
			}
			return files.WriteAndTell(term, name, result.WriteReport)
		},
	}
	cmd.Flags().StringVarP(&name, "output", "o", "", "write to `FILE`, or - for stdout (default DIR/report.html)")
	config.CommandLineOnly(cmd.Flags().Lookup("output"))
	plugins.AddWithoutOptions(cmd.Flags())
	return cmd
}
